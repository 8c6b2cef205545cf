"""What a first build costs, in processor seconds, beside the same build of another commit.

Usage: python3 bench/build_times.py [--against COMMIT] [ROW...]
The rows are demo, wheel, test and training; by default all four. Each is built from a fresh clone
of HEAD, with no compiler cache. Run `./run test` once before, so that no package is missing.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
RELEASE_1_1 = "f436ba7e3fc034b3a62b3976c4603401b19a8995"
COMMANDS = {
    "demo": "./run demo",
    "wheel": "../venv/bin/pip wheel . --no-deps --no-build-isolation --wheel-dir wheels",
    "test": "./run test",
    "training": "c++ -std=c++20 -O2 -march=native -Iinclude -c examples/train_model/*.cpp",
}


class Cost(NamedTuple):
    processor_seconds: float
    seconds: float
    megabytes: float  # of the largest process


def cost_of(row: str, commit: str, work: Path) -> Cost:
    clone = work / f"{row}-{commit}"
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, clone], check=True)
    subprocess.run(["git", "-C", clone, "checkout", "--quiet", commit], check=True)
    environment = {name: value for name, value in os.environ.items() if name != "CI"}
    environment["CCACHE_DISABLE"] = "1"
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        build = subprocess.Popen(
            COMMANDS[row], shell=True, cwd=clone, env=environment, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(build.pid, 0)
        if status != 0:
            log.seek(0)
            print(f"{row} failed at {commit}:\n{log.read()[-2000:]}", file=sys.stderr)
    elapsed = time.perf_counter() - start
    return Cost(usage.ru_utime + usage.ru_stime, elapsed, usage.ru_maxrss / 1024)


def install_wheel_tools(venv: Path) -> None:
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    pins = ROOT / "scripts/python-requirements.txt"
    tools = ["nanobind", "scikit-build-core"]
    subprocess.run([venv / "bin/pip", "install", "--quiet", "-c", pins, *tools], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=RELEASE_1_1, help="a commit, or none")
    parser.add_argument("rows", nargs="*", metavar="ROW")
    given = parser.parse_args()
    if unknown := set(given.rows) - set(COMMANDS):
        parser.error(f"there is no row {min(unknown)}; choose from {', '.join(COMMANDS)}")
    head = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "HEAD"], text=True).strip()
    print(f"{'':10}{'processor s':>12}{'elapsed s':>10}{'peak MB':>9}{'theirs':>8}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        for row in given.rows or COMMANDS:
            if row == "wheel":
                install_wheel_tools(Path(folder, "venv"))
            ours = cost_of(row, head, Path(folder))
            line = f"{row:10}{ours[0]:12.0f}{ours.seconds:10.0f}{ours.megabytes:9.0f}"
            if given.against != "none":
                theirs = cost_of(row, given.against, Path(folder)).processor_seconds
                line += f"{theirs:8.0f}{ours.processor_seconds / theirs:7.2f}"
            print(line, flush=True)


if __name__ == "__main__":
    main()
