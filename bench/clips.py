"""The figures of docs/clips.md, from the program, on one core.

Usage: python3 bench/clips.py PROGRAM DATA [PART...]
The parts are scores, hard_cases, confidence, peer and growth; by default all. DATA has the folders
esc10 and digits, each with a clips.csv of path, label and fold, and notes and strikes, each with a
train.csv and a test.csv. It needs librosa, scikit-learn, soundfile and GNU time.
"""

import csv
import io
import json
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import librosa
import numpy as np
import soundfile
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from threadpoolctl import threadpool_limits

Rows = list[dict[str, str]]


def folds_of(rows: Rows) -> Iterator[tuple[Rows, Rows]]:
    for fold in sorted({row["fold"] for row in rows}):
        yield [r for r in rows if r["fold"] != fold], [r for r in rows if r["fold"] == fold]


def drawn(rows: Rows, counts: list[int], seed: int) -> Rows:
    """So many of each label, in the labels' order."""
    labels = sorted({row["label"] for row in rows})
    draw = random.Random(seed).sample
    pools = [[row for row in rows if row["label"] == label] for label in labels]
    return [row for pool, count in zip(pools, counts, strict=True) for row in draw(pool, count)]


def mfcc_statistics(path: str, rate: int | None) -> np.ndarray:
    samples, used = librosa.load(path, sr=rate)
    mfcc = librosa.feature.mfcc(y=samples, sr=used)
    return np.concatenate([mfcc.mean(1), mfcc.std(1), librosa.feature.delta(mfcc).std(1)])


class Bench:
    def __init__(self, program: str, data: Path, work: Path) -> None:
        self.program, self.data, self.work = program, data, work
        self.model = work / "model.json"
        self.seconds = self.megabytes = 0.0  # of the latest run
        self.esc, self.digits = self.read("esc10/clips.csv"), self.read("digits/clips.csv")

    def read(self, name: str) -> Rows:
        with (self.data / name).open() as file:
            folder = (self.data / name).parent
            return [row | {"path": str(folder / row["path"])} for row in csv.DictReader(file)]

    def listed(self, rows: Rows) -> Path:
        with (self.work / "list.csv").open("w") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        return self.work / "list.csv"

    def run(self, *words: Any) -> str:
        """A child of this process would inherit its peak memory, so GNU time starts the program."""
        command = ["/usr/bin/time", "-f", "%U %S %M", self.program, *map(str, words)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        user, system, kilobytes = map(float, done.stderr.split()[-3:])
        self.seconds, self.megabytes = user + system, kilobytes / 1000
        return done.stdout

    def train(self, rows: Rows) -> None:
        self.run("train", self.listed(rows), "-j1", "-o", self.model)

    def classify(self, rows: Rows, *options: Any) -> Rows:
        """Each answer, with its `truth`."""
        truth = {row["path"]: row["label"] for row in rows}
        text = self.run("classify", "-m", self.model, "--format", "csv", *options, *truth)
        return [row | {"truth": truth[row["path"]]} for row in csv.DictReader(io.StringIO(text))]

    def accuracy(self, rows: Rows) -> float:
        return float(self.run("evaluate", "-m", self.model, self.listed(rows), "-j1").split()[1])

    def cross_validate(self, rows: Rows, seed: int = 1) -> float:
        options = ["--fold-column", "fold", "--seed", seed, "-j1"]
        return float(self.run("evaluate", "-r", "clips", self.listed(rows), *options).split()[1])

    def copied(self, rows: Rows, rates: list[int]) -> Rows:
        copies = []
        for i, (row, rate) in enumerate(zip(rows, rates, strict=True)):
            copies.append(row | {"path": f"{self.work}/copy{i}.wav"})
            soundfile.write(
                copies[-1]["path"], librosa.load(row["path"], sr=rate)[0], rate, "FLOAT"
            )
        return copies

    def scores(self) -> None:
        print("ESC-10, seeds 1 to 3", [self.cross_validate(self.esc, seed) for seed in (1, 2, 3)])
        print("digits", self.cross_validate(self.digits))
        splits = {"ESC-10": list(folds_of(self.esc)), "digits": list(folds_of(self.digits))}
        for name in ("notes", "strikes"):
            known, asked = self.read(f"{name}/train.csv"), self.read(f"{name}/test.csv")
            self.train(known)
            print(name, self.accuracy(asked))
            splits[name] = [(known, asked)] * 3
        for name, pairs in splits.items():
            found = []
            for seed, (known, asked) in enumerate(pairs):
                self.train(drawn(known, [5] * len({row["label"] for row in known}), seed))
                found.append(self.accuracy(asked))
            print(f"{name}, five clips for each label: {np.mean(found):.3f}")

    def hard_cases(self) -> None:
        for counts in ([4] * 10, [240, 4] * 5):
            answers = []
            for seed, (known, asked) in enumerate(folds_of(self.digits)):
                self.train(drawn(known, counts, seed))
                answers += self.classify(asked)
            truth, given = [a["truth"] for a in answers], [a["label"] for a in answers]
            odd = np.mean([a == b for a, b in zip(truth, given, strict=True) if int(a) % 2])
            score = balanced_accuracy_score(truth, given)
            print(f"digits, {counts[0]} even to {counts[1]} odd: {score:.3f}; odd alone {odd:.3f}")
        rates = random.Random(1).choices([16000, 22050, 44100, 48000], k=len(self.esc))
        print("ESC-10 at mixed rates", self.cross_validate(self.copied(self.esc, rates)))
        right: dict[float, list[bool]] = {5: [], 2: [], 1: [], 0.5: [], 0.1: []}
        for known, asked in folds_of(self.esc):
            self.train(known)
            for window, found in right.items():
                found += [a["label"] == a["truth"] for a in self.classify(asked, "--every", window)]
        print("ESC-10 by --every", {w: round(float(np.mean(x)), 3) for w, x in right.items()})
        short = []
        for i, row in enumerate(self.esc):
            samples, rate = soundfile.read(row["path"])
            start = max(int(np.argmax(np.abs(samples))) - rate // 20, 0)
            short.append(row | {"path": f"{self.work}/copy{i}.wav"})
            soundfile.write(short[-1]["path"], samples[start : start + rate // 10], rate, "FLOAT")
        print("ESC-10 cut to 0.1 s around each peak", self.cross_validate(short))
        rain = [soundfile.read(row["path"])[0] for row in asked if row["label"] == "rain"]
        for minutes in (1, 60):
            with soundfile.SoundFile(self.work / "long.wav", "w", 44100, 1) as file:
                for i in range(12 * minutes):
                    file.write(rain[i % len(rain)])
            long = [asked[0] | {"path": f"{self.work}/long.wav", "label": "rain"}]
            for options in ([], ["--every", "1"]):
                share = np.mean([a["label"] == "rain" for a in self.classify(long, *options)])
                print(f"{minutes} min of rain {options}: {share:.2f} right, {self.cost()}")
        self.train(known + long)
        print(f"training with that hour among the clips: {self.cost()}")

    def confidence(self) -> None:
        known_answers, unknown_answers = [], []
        for known, asked in folds_of(self.digits):
            self.train(known)
            known_answers += self.classify(asked)
            unknown_answers += self.classify(self.esc)
        sure = [float(a["confidence"]) for a in known_answers]
        unsure = [float(a["confidence"]) for a in unknown_answers]
        right = np.mean([a["label"] == a["truth"] for a in known_answers])
        area = roc_auc_score([1] * len(sure) + [0] * len(unsure), sure + unsure)
        print(f"a new speaker: {right:.3f} right, mean confidence {np.mean(sure):.3f}")
        print(f"ESC-10: mean confidence {np.mean(unsure):.3f}; area under ROC {area:.3f}")

    def peer(self) -> None:
        """The best of three turns. The peer's imports and compilation are not counted."""
        labels, folds = [row["label"] for row in self.esc], [row["fold"] for row in self.esc]
        found: dict[str, list[tuple[float, float]]] = {}
        for _ in range(3):
            score = self.cross_validate(self.esc)
            found.setdefault("clips", []).append((self.seconds, score))
            for rate in (None, 22050):
                mfcc_statistics(self.esc[0]["path"], rate)
                start = time.process_time()
                rows = [mfcc_statistics(row["path"], rate) for row in self.esc]
                svm = make_pipeline(StandardScaler(), SVC(C=10))
                each = cross_val_score(svm, rows, labels, groups=folds, cv=LeaveOneGroupOut())
                took = time.process_time() - start
                found.setdefault(f"librosa, sr={rate}", []).append((took, each.mean()))
        for name, turns in found.items():
            print(f"ESC-10 by {name}: {min(turns)[0]:.2f} s, accuracy {turns[0][1]:.3f}")

    def growth(self) -> None:
        """Copies of the digits, each at a speed and with noise of its own."""
        draw = np.random.default_rng(1)
        copies = []
        for i, row in enumerate(self.digits * 10):
            samples, rate = soundfile.read(row["path"])
            times = np.arange(0, len(samples), draw.uniform(0.9, 1.1))
            samples = np.interp(times, np.arange(len(samples)), samples)
            copies.append({"path": f"{self.work}/copy{i}.wav", "label": row["label"]})
            soundfile.write(copies[-1]["path"], samples + draw.normal(0, 1e-3, len(samples)), rate)
        for count in (3000, 10_000, 30_000):
            self.train(copies[:count])
            stages: list[dict[str, Any]] = []
            json.loads(self.model.read_text(), object_hook=stages.append)
            ridge = next(stage for stage in stages if "prototypes" in stage)
            floats = sum(np.size(x) for x in ridge.values() if isinstance(x, list))
            print(
                f"training on {count} clips: {self.cost()}, {4 * floats / 1000:.0f} kB of weights"
            )

    def cost(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


if __name__ == "__main__":
    if len(sys.argv) < 3:
        raise SystemExit(__doc__)
    with TemporaryDirectory() as folder, threadpool_limits(1):
        bench = Bench(sys.argv[1], Path(sys.argv[2]).resolve(), Path(folder))
        for part in sys.argv[3:] or ("scores", "hard_cases", "confidence", "peer", "growth"):
            getattr(bench, part)()
