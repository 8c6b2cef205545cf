"""Usage: make_release_fixtures.py PROGRAM FOLDER

Records what a released program stores and prints, for tests/release to hold later versions to.
Run it once for each release, with that release's own program. All the audio is synthesised here.
"""

import math
import random
import re
import struct
import subprocess
import sys
import wave
from pathlib import Path
from tempfile import TemporaryDirectory

RATE = 44_100
SLOT = RATE // 2  # Each sound has half a second.
LABELS = ("boom", "ring", "hiss")
RECIPES = ("segments", "strikes", "drums", "notes")
COMMANDS = ("features", "train", "classify", "evaluate", "tune", "export", "plot")

# For `custom`. Every classifier meets every unit, and the features vary among them.
FEATURES = {
    "tree": [],
    "nearest": ["--deltas", "1", "--coefficients", "6", "--frame", "2048"],
    "svm": ["--deltas", "2", "--scale", "bark", "--window", "hamming"],
    "cpnn": ["--coefficients", "6", "--frame", "1200", "--bands", "20", "--seed", "7"],
    "lda": ["--rate", "12000", "--fmin", "60", "--fmax", "5000"],
}
SEARCHES = {
    "custom": ["--per", "attack", "--folds", "2"],
    "drums": [],
    "drums-paper": ["--context", "100"],
}
# Headers are slow to compile, so each classifier of `custom` has only one.
CUSTOM_HEADERS = ("frame-tree", "attack-nearest", "clip-svm", "clip-cpnn", "frame-lda")


def sound(shares: tuple[float, ...], chance: random.Random) -> list[float]:
    """A struck sound with these shares of each label, after 0.1 s of faint noise."""
    low, high = 90 + 60 * chance.random(), 600 + 500 * chance.random()
    decay, level = 7 + 6 * chance.random(), 0.3 + 0.3 * chance.random()
    samples = []
    for n in range(SLOT):
        time = n / RATE - 0.1
        boom = sum(math.sin(math.tau * low * k * time) / k**2 for k in (1, 2, 3))
        ring = sum(math.sin(math.tau * high * k * time) / (2 * k) for k in (1, 2, 3, 5))
        hiss = 2 * chance.random() - 1
        mix = sum(share * part for share, part in zip(shares, (boom, ring, hiss), strict=True))
        envelope = level * math.exp(-decay * time) if time >= 0 else 0
        samples.append(envelope * mix + 0.002 * (chance.random() - 0.5))
    return samples


def write_wav(file: Path, samples: list[float]) -> None:
    with wave.open(str(file), "wb") as out:
        out.setparams((1, 2, RATE, 0, "NONE", ""))
        out.writeframes(struct.pack(f"<{len(samples)}h", *(round(32767 * x) for x in samples)))


def write_training_lists(folder: Path, chance: random.Random) -> None:
    """clips.csv has one sound in each file. takes.csv has the same sounds, with label tracks."""
    clips, takes = ["path,label"], ["path,events"]
    for take in range(4):
        samples: list[float] = []
        marks = ""
        for slot in range(6):
            label = LABELS[(take + slot) % 3]
            # Some of the other sounds leak in, so that no confidence is simply 1.
            shares = tuple(0.7 if x == label else 0.6 * chance.random() ** 3 for x in LABELS)
            samples += sound(shares, chance)
            write_wav(folder / f"{take}-{slot}.wav", samples[-SLOT:])
            clips.append(f"{take}-{slot}.wav,{label}")
            marks += f"{slot / 2 + 0.1}\t{slot / 2 + 0.1}\t{label}\n"
        write_wav(folder / f"{take}.wav", samples)
        (folder / f"{take}.txt").write_text(marks)
        takes.append(f"{take}.wav,{take}.txt")
    (folder / "clips.csv").write_text("\n".join(clips) + "\n")
    (folder / "takes.csv").write_text("\n".join(takes) + "\n")


def write_probe(folder: Path, chance: random.Random) -> None:
    """Each label alone and then blends, whose confidences move most when a model's numbers do."""
    shares = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0.6, 0.3, 0), (0, 0.5, 0.4), (0.5, 0.1, 0.3)]
    write_wav(folder / "probe.wav", [x for each in shares for x in sound(each, chance)])


def write_tuning_list(folder: Path, chance: random.Random) -> None:
    """A checkpoint holds a hash of its recordings' samples, so they are kept beside it."""
    for take in ("tune-1", "tune-2"):
        samples: list[float] = []
        marks = ""
        for label in LABELS[:2] * 11:
            time = len(samples) / RATE + 0.02
            marks += f"{time:.2f}\t{time:.2f}\t{label}\n"
            shares = tuple(0.7 if x == label else 0.3 * chance.random() for x in LABELS)
            samples += sound(shares, chance)[round(0.08 * RATE) : round(0.18 * RATE)]
        write_wav(folder / f"{take}.wav", samples)
        (folder / f"{take}.txt").write_text(marks)
    (folder / "tune.csv").write_text("path,events\ntune-1.wav,tune-1.txt\ntune-2.wav,tune-2.txt\n")


def models() -> dict[str, list[str]]:
    named = ["clips", *RECIPES, *(f"{recipe}-paper" for recipe in RECIPES)]
    return {recipe: ["--recipe", recipe] for recipe in named} | {
        f"custom-{unit}-{kind}": ["--recipe", "custom", "--per", unit, "--classifier", kind, *more]
        for unit in ("clip", "frame", "attack")
        for kind, more in FEATURES.items()
    }


def words_in(usage: str) -> set[str]:
    """The flags, the choices of their values, and the recipes that a command's help lists."""
    choices = ",".join(re.findall(r"\{(.*?)\}", usage)).split(",")
    recipes = re.findall(r"^  (\S+)", usage.partition("Recipes:")[2], re.MULTILINE)
    return {*re.findall(r"(?<![\w-])--?[a-z][a-z-]*", usage), *choices, *recipes} - {""}


def main(program: Path, folder: Path) -> None:
    def run(*arguments: str | Path) -> str:
        return subprocess.check_output([program, *arguments], cwd=folder, text=True)

    folder.mkdir(parents=True, exist_ok=True)
    write_probe(folder, random.Random(2))
    write_tuning_list(folder, random.Random(3))
    with TemporaryDirectory() as scratch:
        write_training_lists(Path(scratch), random.Random(1))
        for name, options in models().items():
            corpus = Path(scratch, "takes.csv" if name.startswith("drums") else "clips.csv")
            run("train", corpus, "--jobs", "1", *options, "-o", f"{name}.json")
            windows = ["--every", "0.5"] if re.match("clips|notes|custom-clip", name) else []
            labels = run("classify", "probe.wav", "-m", f"{name}.json", "--format", "csv", *windows)
            (folder / f"{name}.labels.csv").write_text(labels)
            if not name.startswith("custom") or name.endswith(CUSTOM_HEADERS):
                space = "release_1_1::" + name.replace("-", "_")
                run(
                    "export",
                    "-m",
                    f"{name}.json",
                    "--name",
                    space,
                    "-o",
                    f"{name}.hpp",
                    "--comment",
                    "lint: format only",
                )

        commands = []
        for recipe, options in SEARCHES.items():
            checkpoint = f"{recipe}.checkpoint"
            (folder / checkpoint).unlink(missing_ok=True)
            words = ["tune", "tune.csv", "--recipe", recipe, "--steps", "2", *options]
            run(*words, "--checkpoint", checkpoint, "-o", Path(scratch, "tuned.json"))
            commands.append(" ".join([checkpoint, *words]) + "\n")
        (folder / "checkpoints.txt").write_text("".join(commands))

    lines = [" ".join([name, *sorted(words_in(run(name, "--help")))]) for name in COMMANDS]
    (folder / "flags.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
