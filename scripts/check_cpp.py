"""Checks C++ files: the direction of includes, each public header alone, and clang-tidy.

clang-tidy spends most of its time on the standard library and the other dependencies, once for
each translation unit. So the sources are joined into a few units, each in a namespace of its own.
"""

import os
import re
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

WORK = Path("build-lint")
FLAGS = ["-std=c++20", "-march=native", "-Iinclude", "-Wall", "-Wextra", "-Wconversion", "-Wshadow"]
PROGRAM_FLAGS = [
    *("-Itests", "-Iexamples/cli", "-Ibench", "-I.", "-DDOCTEST_CONFIG_SUPER_FAST_ASSERTS"),
    "-isystem/usr/include/pd",
    *(f'-DCEPSTRA_{name}=""' for name in ("VERSION", "FIXTURES", "PROGRAM", "DATA")),
    "-isystem/usr/include/lilv-0",
    f"-isystem{sysconfig.get_path('include')}",
    *(f"-isystem{folder}" for folder in WORK.glob("venv/lib/*/site-packages/nanobind/include")),
]
COMPUTING = {"core", "signal", "features", "classify", "train", "pipeline"}
MAY_INCLUDE = {
    "core": set(),
    "signal": {"core"},
    "features": {"core", "signal"},
    "classify": {"core"},
    "train": {"core", "classify", "pipeline"},
    "pipeline": {"core"},
    "recipes": COMPUTING,
    "models": COMPUTING - {"train"} | {"recipes"},
    "io": COMPUTING | {"recipes", "models", "stages.hpp"},
}
# Headers that many others include, the costliest first.
PRECOMPILED = (
    *("io/json_fields.hpp", "recipes/drums.hpp", "recipes/strikes.hpp", "features/bands.hpp"),
    *("pipeline/section.hpp", "signal/transform.hpp", "io/text.hpp", "train/dataset.hpp"),
    *("core/concepts.hpp", "core/error.hpp", "core/simd.hpp"),
)
# These define things that must be global, so they cannot sit in a namespace.
UNWRAPPED = ("examples/cli/", "examples/python/", "examples/tables/", "tests/support/")


def includes_of(file: Path) -> list[str]:
    return re.findall(r'^#include ([<"].*[>"])', file.read_text(), re.MULTILINE)


def layer_of(include: str) -> str:
    return include.strip("<>").split("/")[1]


def misdirected_includes(header: Path) -> list[str]:
    layer = header.parts[2] if len(header.parts) > 3 else ""
    allowed = MAY_INCLUDE.get(layer, COMPUTING | {"recipes"}) | {layer}
    if layer == "recipes" and "training" not in header.stem and "tuning" not in header.stem:
        allowed -= {"train"}
    used = [name for name in includes_of(header) if name.startswith("<cepstra/")]
    return [f"{header}: must not include {x}" for x in used if layer_of(x) not in allowed]


def missing_from_umbrella(headers: list[Path]) -> list[str]:
    umbrella = Path("include/cepstra/cepstra.hpp")
    listed = includes_of(umbrella)
    wanted = [h for h in headers if h.parent.name in COMPUTING | {"recipes"}]
    names = [f"<{h.relative_to('include')}>" for h in wanted]
    return [f"{umbrella}: must include {name}" for name in names if name not in listed]


def joined_unit(name: str, files: list[Path]) -> Path:
    """Everything that the files include comes first, so that it is not repeated in a namespace."""
    lines = []
    wrapped = [f for f in files if f.suffix == ".cpp" and not str(f).startswith(UNWRAPPED)]
    for file in wrapped:
        for include in includes_of(file):
            beside = file.parent / include.strip('"')
            lines.append(f'#include "{beside}"' if beside.exists() else f"#include {include}")
    for number, file in enumerate(files):
        line = f'#include "{file}"  // NOLINT(bugprone-suspicious-include)'
        lines.append(f"namespace file_{number} {{\n{line}\n}}" if file in wrapped else line)
    unit = WORK / f"{name}.cpp"
    unit.write_text("\n".join(lines) + "\n")
    return unit


def tidy_units(files: list[Path]) -> list[Path]:
    """A file that says "lint: alone" is its own unit. One that says "lint: needs X" is left out
    where the file or folder X is missing, and one that says "lint: format only" always."""
    groups: dict[str, list[Path]] = {}
    alone = []
    for file in files:
        content = file.read_text()
        if not all(Path(x).exists() for x in re.findall(r"lint: needs (\S+)", content)):
            continue
        if "lint: format only" in content:
            continue
        if "lint: alone" in content:
            alone.append(file)
        else:
            with_tables = str(file).startswith((*UNWRAPPED[:3], "include/"))
            name = "cli" if with_tables else "programs"
            groups.setdefault("tests" if file.parts[0] == "tests" else name, []).append(file)
    return [joined_unit(name, groups[name]) for name in sorted(groups, reverse=True)] + alone


def failure_of(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if done.returncode == 0 else f"{done.stdout}{done.stderr}"


@cache
def reach_of(header: Path) -> frozenset[Path]:
    """A header of ours, and those that it includes, directly or not."""
    files = [Path("include", name.strip("<>")) for name in includes_of(header)]
    return frozenset({header}).union(*(reach_of(file) for file in files if file.is_file()))


def failures_alone(headers: list[Path], folder: str, pool: ThreadPoolExecutor) -> list[str]:
    """Each header starts from a precompiled one that it includes anyway, so it sees nothing that
    it would not see alone."""
    # Without SIMD a header parses in half the time, and cannot lean on what xsimd includes.
    compiler = ["clang++-16", *FLAGS, "-Werror", "-DCEPSTRA_NO_SIMD"]
    shared = [Path("include/cepstra", name) for name in PRECOMPILED]
    bases = {h: next((base for base in shared if base in reach_of(h)), None) for h in headers}
    outputs = {b: f"{folder}/{n}.pch" for n, b in enumerate(shared) if b in bases.values()}
    precompile = [*compiler, "-fpch-instantiate-templates", "-xc++-header"]
    commands = [[*precompile, str(base), "-o", output] for base, output in outputs.items()]
    if any(failures := list(pool.map(failure_of, commands))):
        return failures
    commands = [
        [*compiler, "-fsyntax-only", "-xc++", os.devnull, "-include", str(header)]
        + (["-include-pch", outputs[base]] if base else [])
        for header, base in bases.items()
        if header != base
    ]
    return list(pool.map(failure_of, commands))


def main() -> int:
    WORK.mkdir(exist_ok=True)
    files = [Path(name) for name in sys.argv[1:]]
    headers = [file for file in files if file.parts[0] == "include"]
    problems = [line for header in headers for line in misdirected_includes(header)]
    problems += missing_from_umbrella(headers)
    tidy = ["clang-tidy-16", "--quiet", "--config-file=.clang-tidy"]
    commands = [[*tidy, str(unit), "--", *FLAGS, *PROGRAM_FLAGS] for unit in tidy_units(files)]
    cores = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1)
    with TemporaryDirectory(dir=WORK) as folder, ThreadPoolExecutor(cores) as pool:
        tidied = pool.map(failure_of, commands)
        problems += filter(None, [*failures_alone(headers, folder, pool), *tidied])
    print("\n".join(problems) or f"{len(files)} C++ files are clean")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
