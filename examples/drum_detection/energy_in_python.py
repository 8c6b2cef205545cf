"""Time one energy of the drum paper with librosa and scikit-learn: energy_in_python.py DATA.

It does the work of `drum_detection DATA OUT timing`, with every onset in one array.
"""

import csv
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import librosa
import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal
from sklearn import metrics, model_selection, preprocessing, svm

RATE = 44100
CONTEXT = 4410
Array: TypeAlias = NDArray[Any]


def read_onsets(folder: Path) -> tuple[Array, list[set[str]]]:
    """Return the context of each marked onset, and the drums that sound there."""
    contexts: list[Array] = []
    drums: list[set[str]] = []
    for entry in csv.DictReader((folder / "train.csv").read_text().splitlines()):
        samples = np.pad(librosa.load(folder / entry["path"], sr=RATE)[0], (0, CONTEXT))
        lines = [line.split() for line in (folder / entry["events"]).read_text().splitlines()]
        latest = -RATE
        for at, drum in sorted((round(float(line[0]) * RATE), line[-1]) for line in lines):
            if at > latest + 0.03 * RATE:
                latest = at
                contexts.append(samples[at : at + CONTEXT])
                drums.append(set())
            drums[-1].add(drum)
    return np.array(contexts), drums


def descriptors(x: Array) -> Array:
    """Return the 18 features of each whole context."""
    rms = np.sqrt(np.mean(x**2, 1))
    edges = ([35, 70], [140, 280], [5100, 16300])
    filters = [signal.butter(2, band, "bandpass", fs=RATE, output="sos") for band in edges]
    low, middle, high = (np.sqrt(np.mean(signal.sosfilt(f, x) ** 2, 1)) for f in filters)
    power = np.abs(fft.rfft(x, 8192)).T ** 2
    centroid = librosa.feature.spectral_centroid(S=power, sr=RATE)[0]
    offsets = librosa.fft_frequencies(sr=RATE, n_fft=8192)[:, None] - centroid
    cubes = power / power.sum(0) * offsets * offsets * offsets
    columns = [rms, low, middle, high, low / rms, middle / rms, high / rms]
    columns += [low / middle, low / high, middle / high]
    columns += [librosa.zero_crossings(x, pad=False).mean(1) * RATE, np.abs(x).max(1) / rms]
    columns += [x**2 @ np.arange(CONTEXT) / RATE / (x**2).sum(1)]
    columns += [centroid, cubes.sum(0), (cubes * offsets).sum(0)]
    columns += [librosa.feature.spectral_flatness(S=power, power=1)[0]]
    columns += [librosa.feature.spectral_rolloff(S=power, sr=RATE)[0]]
    return np.column_stack(columns)


def cepstral(x: Array) -> Array:
    """Return the statistics of the default MFCCs. The padding undoes librosa's centred window."""
    padded = np.pad(x, ((0, 0), (71, 71)))
    power = (
        np.abs(librosa.stft(padded, n_fft=1024, win_length=882, hop_length=441, center=False)) ** 2
    )
    bands = librosa.feature.melspectrogram(S=power, sr=RATE, n_mels=40, htk=True, norm=1)
    c = librosa.feature.mfcc(S=np.log(np.maximum(bands, 1e-10)), n_mfcc=13)
    d = librosa.feature.delta(c, width=5, mode="nearest")
    rows = np.concatenate([c, d, librosa.feature.delta(d, width=5, mode="nearest")], 1)
    return np.hstack([rows.mean(2), rows.std(2)])


def best_precision(x: Array, y: Array, tolerance: float) -> float:
    """Return the precision at 95 % recall of the best cost in ten folds."""
    factors = (0.25, 1, 4, 16, 64)
    totals = np.zeros(len(factors))
    for rest, held in model_selection.StratifiedKFold(10, shuffle=True, random_state=1).split(x, y):
        scaler = preprocessing.MinMaxScaler((-1, 1))
        rows, unseen = scaler.fit_transform(x[rest]), scaler.transform(x[held])
        usual = np.linalg.norm(rows, axis=1).mean() ** -2
        for i, factor in enumerate(factors):
            model = svm.LinearSVC(C=usual * factor, loss="hinge", dual=True, tol=tolerance)
            margins = model.fit(rows, y[rest]).decision_function(unseen)
            precision, recall, _ = metrics.precision_recall_curve(y[held], margins)
            totals[i] += precision[recall >= 0.95][-1]
    return float(totals.max() / 10)


def timed(name: str, work: Callable[[], Any]) -> Any:
    """Print the least processor time of three runs, and return the result."""
    times = []
    for _ in range(3):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    print(f"{name}: {1000 * min(times):.1f} ms")
    return result


def main() -> None:
    """Time each part, at LIBLINEAR's default tolerance and at scikit-learn's."""
    warnings.filterwarnings("ignore", "Liblinear failed to converge")
    contexts, drums = read_onsets(Path(sys.argv[1]) / "drums")
    whole = timed("descriptors", partial(descriptors, contexts))
    x = np.hstack([whole, timed("MFCC statistics", partial(cepstral, contexts))])
    y = np.array(["SD" in sounding for sounding in drums])
    for tolerance in (0.1, 1e-4):
        name = f"search for C, tolerance {tolerance}"
        print(f"precision for SD: {timed(name, partial(best_precision, x, y, tolerance)):.3f}")


if __name__ == "__main__":
    main()
