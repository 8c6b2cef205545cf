"""Checks C++ files: the direction of includes, each public header alone, and clang-tidy.

clang-tidy spends most of its time on the standard library and the other dependencies, once for
each translation unit. So the sources are joined into a few units, each in a namespace of its own.
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

WORK = Path("build-lint")
FLAGS = ["-std=c++20", "-march=native", "-Iinclude", "-Wall", "-Wextra", "-Wconversion", "-Wshadow"]
PROGRAM_FLAGS = [
    *("-Itests", "-Iexamples/cli", "-Ibench", "-I.", "-DDOCTEST_CONFIG_SUPER_FAST_ASSERTS"),
    "-isystem/usr/include/pd",
    *(f'-DCEPSTRA_{name}=""' for name in ("VERSION", "FIXTURES", "PROGRAM", "DATA")),
    "-isystem/usr/include/lilv-0",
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
    "io": COMPUTING | {"recipes", "models"},
}
# These define things that must be global, so they cannot sit in a namespace.
UNWRAPPED = ("examples/cli/", "tests/support/")


def includes_of(file: Path) -> list[str]:
    return re.findall(r'^#include ([<"].*[>"])', file.read_text(), re.MULTILINE)


def misdirected_includes(header: Path) -> list[str]:
    layer = header.parent.name
    allowed = MAY_INCLUDE.get(layer, COMPUTING | {"recipes"}) | {layer}
    if layer == "recipes" and "training" not in header.stem and "tuning" not in header.stem:
        allowed -= {"train"}
    used = [name for name in includes_of(header) if name.startswith("<cepstra/")]
    return [f"{header}: must not include {x}" for x in used if x.split("/")[1] not in allowed]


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
    where the file or folder X is missing."""
    groups: dict[str, list[Path]] = {}
    alone = []
    for file in files:
        content = file.read_text()
        if not all(Path(x).exists() for x in re.findall(r"lint: needs (\S+)", content)):
            continue
        if "lint: alone" in content:
            alone.append(file)
        else:
            name = "cli" if str(file).startswith(("examples/cli/", "include/")) else "programs"
            groups.setdefault("tests" if file.parts[0] == "tests" else name, []).append(file)
    return [joined_unit(name, groups[name]) for name in sorted(groups, reverse=True)] + alone


def failure_of(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if done.returncode == 0 else f"{done.stdout}{done.stderr}"


def main() -> int:
    WORK.mkdir(exist_ok=True)
    files = [Path(name) for name in sys.argv[1:]]
    headers = [file for file in files if file.parts[0] == "include"]
    problems = [line for header in headers for line in misdirected_includes(header)]
    problems += missing_from_umbrella(headers)
    tidy = ["clang-tidy-16", "--quiet", "--config-file=.clang-tidy"]
    commands = [[*tidy, str(unit), "--", *FLAGS, *PROGRAM_FLAGS] for unit in tidy_units(files)]
    # Without SIMD a header parses in half the time, and cannot lean on what xsimd includes.
    alone = ["c++", *FLAGS, "-Werror", "-DCEPSTRA_NO_SIMD", "-fsyntax-only", "-xc++", os.devnull]
    commands += [[*alone, "-include", str(header)] for header in headers]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        problems += filter(None, pool.map(failure_of, commands))
    print("\n".join(problems) or f"{len(files)} C++ files are clean")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
