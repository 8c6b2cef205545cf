"""Write tests/fixtures/descriptors.hpp: what librosa, SciPy, scikit-learn and mir_eval give.

The inputs are those that the tests make for themselves, from the same generator and seeds.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

import librosa
import mir_eval
import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal, stats
from sklearn import metrics, model_selection, preprocessing, svm

RATE = 44100
Array: TypeAlias = NDArray[Any]


def noise(length: int, seed: int) -> Array:
    """Return tests/support/signals.hpp's noise: SplitMix64, uniform in [-0.5, 0.5)."""
    z = np.uint64(seed) + np.uint64(0x9E3779B97F4A7C15) * np.arange(1, length + 1, dtype=np.uint64)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    return np.asarray(((z >> np.uint64(11)) * 2.0**-53 - 0.5).astype(np.float32), dtype=float)


def hit(length: int) -> Array:
    """Return decaying noise over a low tone."""
    n = np.arange(length)
    return np.asarray(noise(length, 1) * np.exp(-n / 2000) + 0.3 * np.sin(2 * np.pi * 0.004 * n))


def spectral() -> list[float]:
    """Describe the second of two frames of 1024 samples, 512 apart."""
    x = hit(1536)
    both = np.abs(librosa.stft(x, n_fft=1024, hop_length=512, center=False))
    s = both[:, 1:]
    hz = librosa.fft_frequencies(sr=RATE, n_fft=1024)
    shape = stats.rv_discrete(values=(np.arange(513), s[:, 0] / s.sum()))
    return [
        librosa.feature.spectral_centroid(S=s, sr=RATE).item(),
        librosa.feature.spectral_bandwidth(S=s, sr=RATE).item(),
        float(shape.stats(moments="s")),
        float(shape.stats(moments="k")) + 3,
        librosa.feature.spectral_flatness(S=s, power=1).item(),
        librosa.feature.spectral_rolloff(S=s, sr=RATE).item(),
        s[hz >= 1200].sum() / s.sum(),
        np.polyfit(hz, s[:, 0], 1)[0] / s.sum(),
        np.arange(1, 514) @ s[:, 0],
        *librosa.feature.spectral_contrast(S=s, sr=RATE)[:, 0],
        513 * librosa.onset.onset_strength(S=both, center=False)[1],
    ]


def slopes(c: Array, reach: int, simple: bool) -> Array:
    """Return HTK's deltas along the last axis."""
    if not simple:
        return np.asarray(librosa.feature.delta(c, width=2 * reach + 1, mode="nearest"))
    padded = np.pad(c, ((0, 0), (reach, reach)), mode="edge")
    return np.asarray((padded[:, 2 * reach :] - padded[:, : -2 * reach]) / (2 * reach))


def whole_context(x: Array) -> list[float]:
    """Return the drum paper's 18 descriptors."""
    rms = np.sqrt(np.mean(x**2))
    low, middle, high = (
        np.sqrt(
            np.mean(signal.sosfilt(signal.butter(2, b, "bandpass", fs=RATE, output="sos"), x) ** 2)
        )
        for b in ([35, 70], [140, 280], [5100, 16300])
    )
    power = np.abs(fft.rfft(x, 8192))[:, None] ** 2
    hz = librosa.fft_frequencies(sr=RATE, n_fft=8192)
    centroid = librosa.feature.spectral_centroid(S=power, sr=RATE).item()
    return [
        *(rms, low, middle, high, low / rms, middle / rms, high / rms),
        *(low / middle, low / high, middle / high),
        librosa.zero_crossings(x, pad=False).sum() * RATE / len(x),
        np.abs(x).max() / rms,
        np.average(np.arange(len(x)) / RATE, weights=x**2),
        centroid,
        *(np.average((hz - centroid) ** n, weights=power[:, 0]) for n in (3, 4)),
        librosa.feature.spectral_flatness(S=power, power=1).item(),
        librosa.feature.spectral_rolloff(S=power, sr=RATE).item(),
    ]


def cepstral(x: Array, sizes: tuple[int, int, int, int, int, int], plain: bool) -> Array:
    """Return the paper's MFCC statistics; `plain` turns p6, p7 and p9 from their defaults."""
    frame, hop, points, bands, count, reach = sizes
    frames = librosa.util.frame(x, frame_length=frame, hop_length=hop)
    power = np.abs(fft.rfft(frames * signal.get_window("hann", frame)[:, None], points, 0)) ** 2
    bank = librosa.filters.mel(
        sr=RATE, n_fft=points, n_mels=bands, htk=True, norm=None if plain else 1
    )
    c = fft.dct(bank @ power if plain else np.log(bank @ power), norm="ortho", axis=0)[:count]
    d = slopes(c, reach, plain)
    rows = np.vstack([c, d, slopes(d, reach, plain)])
    return np.concatenate([rows.mean(1), rows.std(1)])


def learning() -> dict[str, Iterable[float]]:
    """Fit and score 200 rows of 20 features, whose label depends on the first three."""
    x = noise(4000, 2).reshape(200, 20) * np.arange(1, 21) + 3
    y = (x[:, 0] + x[:, 1] - x[:, 2] / 2 + noise(200, 3) > 4.7).astype(int)
    ranged = preprocessing.MinMaxScaler((-1, 1)).fit_transform(x)
    objectives = []
    for cost, weight in ((0.01, 1), (1, 1), (30, 1), (1, 4)):
        fit = svm.LinearSVC(
            C=cost, loss="hinge", dual=True, tol=1e-7, max_iter=10**7, class_weight={1: weight}
        )
        fit.fit(ranged, y)
        losses = np.maximum(0, 1 - (2 * y - 1) * fit.decision_function(ranged))
        squares = (fit.coef_**2).sum() + fit.intercept_[0] ** 2
        objectives.append(squares / 2 + cost * losses @ np.where(y, weight, 1))
    precision, recall, _ = metrics.precision_recall_curve(y, np.round(4 * x[:, 1]))
    groups = np.floor(np.sqrt(np.arange(200))).astype(int)
    marked, found = (np.sort(noise(n, seed) * 10 + 5) for n, seed in ((80, 4), (95, 5)))
    return {
        "ranged_row": ranged[0],
        "standard_row": preprocessing.StandardScaler().fit_transform(x)[0],
        "svm_objectives": objectives,
        "precisions": [precision[recall >= r][-1] for r in (0.5, 0.95, 1)],
        "stratified_positives": sorted(
            y[k].sum() for _, k in model_selection.StratifiedKFold(7).split(x, y)
        ),
        "grouped_sizes": [len(k) for _, k in model_selection.GroupKFold(4).split(x, y, groups)],
        "f_precision_recall": mir_eval.onset.f_measure(marked, found, window=0.05),
        "p_values": [stats.binomtest(a, a + b).pvalue for a, b in ((3, 12), (7, 7), (1400, 1500))],
    }


def main() -> None:
    """Write the header."""
    context = hit(4410)
    arrays: dict[str, Iterable[float]] = {
        "spectral": spectral(),
        "whole_context": whole_context(context),
        "cepstral_default": cepstral(context, (882, 441, 1024, 40, 13, 2), plain=False),
        "cepstral_plain": cepstral(context, (1323, 221, 1024, 31, 5, 3), plain=True),
        **learning(),
    }
    lines = ["#pragma once", "", "// Written by scripts/make_descriptor_fixtures.py.", ""]
    lines += ["#include <array>", "", "namespace fixture {", ""]
    for name, values in arrays.items():
        numbers = ", ".join(repr(float(f"{value:.9g}")) for value in values)
        lines.append(f"inline constexpr std::array {name}{{{numbers}}};")
    target = Path(__file__).parent.parent / "tests/fixtures/descriptors.hpp"
    target.write_text("\n".join([*lines, "", "}  // namespace fixture", ""]))


if __name__ == "__main__":
    main()
