"""The figures that need whole processes: file speed, compile time and instruction counts.

Usage, from the project's folder after `./run build`: python3 bench/whole_programs.py
Counting instructions needs valgrind, which does not know AVX-512, so that build is for AVX2.
"""

import random
import re
import subprocess
import tempfile
import time
import wave
from pathlib import Path

COMPILE = ["c++", "-std=c++20", "-O2", "-DNDEBUG", "-Iinclude", "-Itests"]


def best_seconds(commands: list[list[str]], rounds: int) -> list[float]:
    """The commands take turns, so that a busy spell slows them alike."""
    best = [float("inf")] * len(commands)
    for _ in range(rounds):
        for i, command in enumerate(commands):
            start = time.perf_counter()
            subprocess.run(command, check=True)
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def report(name: str, ours: float, theirs: float) -> None:
    print(f"{name:44} {ours:10.4g} {theirs:10.4g} {ours / theirs:6.2f}", flush=True)


def file_speed(work: Path) -> None:
    subprocess.run(
        [*COMPILE, "bench/tools/read_only.cpp", "-lsndfile", "-o", work / "read"], check=True
    )
    for channels in (1, 2):
        with wave.open(f"{work}/long.wav", "wb") as out:
            out.setparams((channels, 2, 44100, 0, "NONE", ""))
            out.writeframes(random.randbytes(2 * channels * 44100 * 10) * 180)
        ours = ["build/bin/cepstra", "features", f"{work}/long.wav", "-o", f"{work}/long.npy"]
        a, b = best_seconds([ours, [f"{work}/read", f"{work}/long.wav"]], 9)
        report(f"features, 30 min of {channels} channels, against reading", a, b)


def compile_time(work: Path) -> None:
    (work / "xsimd.cpp").write_text("#include <xsimd/xsimd.hpp>\n")
    sources = ["bench/tools/one_pipeline.cpp", f"{work}/xsimd.cpp"]
    commands = [[*COMPILE, "-march=native", "-c", x, "-o", f"{work}/out.o"] for x in sources]
    a, b = best_seconds(commands, 2)
    report("compiling one pipeline, against xsimd", a, b)


def instructions(work: Path) -> None:
    program = f"{work}/overhead"
    subprocess.run(
        [*COMPILE, "-march=haswell", "bench/tools/overhead.cpp", "-o", program], check=True
    )

    def count(job: str, times: int) -> tuple[int, str]:
        valgrind = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={work}/calls"]
        done = subprocess.run([*valgrind, program, job, str(times)], capture_output=True, text=True)
        return int(re.findall(r"Collected : (\d+)", done.stderr)[0]), done.stdout

    (ours, our_value), (theirs, their_value) = count("pipeline", 11), count("loop", 11)
    if our_value != their_value:
        raise SystemExit(f"the two jobs differ: {our_value} and {their_value}")
    ours, theirs = ours - count("pipeline", 1)[0], theirs - count("loop", 1)[0]
    report("instructions per frame, against a loop", ours / 4000, theirs / 4000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for measure in (file_speed, compile_time, instructions):
            measure(Path(folder))
