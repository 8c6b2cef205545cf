"""Remakes tests/fixtures/models: a small model of each recipe, trained on synthesised sounds.

Usage: python3 scripts/make_fixtures.py [RECIPE...]

Each recipe gets its model file, its exported header, and the labels that it gives clip.wav. The
fixtures of a released format version prove that later releases still open it: keep those.
"""

import math
import os
import random
import struct
import subprocess
import sys
import tempfile
import wave
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "tests/fixtures/models"
PROGRAM = os.environ.get("CEPSTRA", str(ROOT / "build/bin/cepstra"))
FAMILIES = ("segments", "strikes", "drums", "notes")
RECIPES = [family + twin for family in FAMILIES for twin in ("", "-paper")]
RATE = 48_000
LEAD = 0.1  # seconds before the first sound
LENGTH = 0.4  # seconds from each sound to the next


def sound(label: str, chance: random.Random) -> list[float]:
    """A boom is a low tone with three partials, and a hiss is white noise. Both die away."""
    pitch = 100 + 20 * chance.random()
    level = 0.3 + 0.2 * chance.random()
    samples = []
    for n in range(round(LENGTH * RATE)):
        t = n / RATE
        tone = sum(math.sin(math.tau * k * pitch * t) / k for k in (1, 2, 3))
        source = tone if label == "boom" else 2 * chance.random() - 1
        samples.append(level * source * math.exp(-7 * t) * min(1, 20 * (LENGTH - t)))
    return samples


def record(file: Path, labels: list[str], seed: int) -> str:
    """Writes the sounds in a row, over faint noise. Returns their label track."""
    chance = random.Random(seed)
    samples = [0.0] * round(LEAD * RATE)
    track = ""
    for label in labels:
        start = len(samples) / RATE
        track += f"{start:.6f}\t{start + LENGTH:.6f}\t{label}\n"
        samples += sound(label, chance)
    steps = [round(32_767 * x + 16 * (chance.random() - 0.5)) for x in samples]
    with wave.open(str(file), "wb") as out:
        out.setparams((1, 2, RATE, 0, "NONE", ""))
        out.writeframes(struct.pack(f"<{len(steps)}h", *steps))
    return track


def cepstra(*arguments: str | Path) -> None:
    subprocess.run([PROGRAM, *arguments], check=True)


def main() -> None:
    FIXTURES.mkdir(parents=True, exist_ok=True)
    record(FIXTURES / "clip.wav", ["boom", "hiss", "boom"], seed=0)
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        takes = [["boom", "hiss"] * 3, ["hiss", "boom"] * 3, ["hiss", "hiss", "boom", "boom"]]
        for seed, labels in enumerate(takes, start=1):
            (work / f"{seed}.txt").write_text(record(work / f"{seed}.wav", labels, seed))
        (work / "list.csv").write_text("path,events\n1.wav,1.txt\n2.wav,2.txt\n3.wav,3.txt\n")
        for recipe in sys.argv[1:] or RECIPES:
            model = FIXTURES / f"{recipe}.json"
            name = "fixtures::" + recipe.replace("-", "_")
            cepstra("train", "--recipe", recipe, work / "list.csv", "-o", model)
            cepstra("export", "-m", model, "--name", name, "-o", model.with_suffix(".hpp"))
            cepstra("classify", "-m", model, FIXTURES / "clip.wav", "-o", model.with_suffix(".txt"))


if __name__ == "__main__":
    main()
