"""Times the library's bispectrum against vectorised NumPy, on one thread.

Usage: OPENBLAS_NUM_THREADS=1 python bench/numpy_bispectrum.py build/bin/cepstra_bench

Both sides take 343 Hann segments of 256 samples that overlap by half, work in single precision on
the principal domain alone, and give the bispectrum and the denominator of its bicoherence.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

LENGTH = 256
SEGMENTS = 343
TOP = LENGTH // 2
ROWS = range(1, TOP // 2 + 1)
F1 = np.concatenate([np.arange(f2, TOP + 1 - f2) for f2 in ROWS])
F2 = np.concatenate([np.full(TOP + 1 - 2 * f2, f2) for f2 in ROWS])
WINDOW = np.hanning(LENGTH + 1)[:-1].astype(np.float32)

Reals: TypeAlias = NDArray[np.float32]
Complexes: TypeAlias = NDArray[np.complex64]


def spectra(samples: Reals) -> tuple[Complexes, Reals]:
    """A row for each bin and a column for each segment, and the pairs' mean powers."""
    segments = np.lib.stride_tricks.sliding_window_view(samples, LENGTH)[:: LENGTH // 2]
    windowed = (segments - segments.mean(axis=1, keepdims=True)) * WINDOW
    x = np.ascontiguousarray(np.fft.rfft(windowed).T, dtype=np.complex64)
    power = x.real**2 + x.imag**2
    return x, (power @ power[: TOP // 2 + 1].T)[F1, F2] / SEGMENTS


def by_indexing(samples: Reals) -> tuple[Complexes, Reals]:
    """The usual way: one expression over all points and segments."""
    x, pairs = spectra(samples)
    return (x[F1] * x[F2] * x.conj()[F1 + F2]).mean(axis=1), pairs


def by_rows(samples: Reals) -> tuple[Complexes, Reals]:
    """The fastest way that we found: no copies by index, and BLAS for the sums."""
    x, pairs = spectra(samples)
    conjugate = x.conj()
    rows = [(x[f2 : TOP + 1 - f2] * conjugate[2 * f2 :]) @ x[f2] for f2 in ROWS]
    return np.concatenate(rows) * np.complex64(1 / SEGMENTS), pairs


def best_seconds(method: Callable[[Reals], object], samples: Reals) -> float:
    times = []
    for _ in range(40):
        start = time.perf_counter()
        method(samples)
        times.append(time.perf_counter() - start)
    return min(times) / SEGMENTS


def library_seconds(program: str) -> float:
    flags = [f"filter=^bispectrum/{LENGTH}$", "repetitions=40", "min_time=0.002", "format=json"]
    command = [program, *(f"--benchmark_{flag}" for flag in flags)]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    runs = [run for run in report["benchmarks"] if run["run_type"] == "iteration"]
    return 1 / max(float(run["items_per_second"]) for run in runs)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    samples = np.random.default_rng(1).random((SEGMENTS + 1) * LENGTH // 2, dtype=np.float32)
    np.testing.assert_allclose(by_rows(samples)[0], by_indexing(samples)[0], atol=1e-3)
    ours = library_seconds(sys.argv[1])
    print(f"{'cepstra':18}{1e9 * ours:9.0f} ns per segment")
    for method in (by_indexing, by_rows):
        theirs = best_seconds(method, samples)
        print(
            f"NumPy {method.__name__:12}{1e9 * theirs:9.0f} ns, {theirs / ours:.1f} times as long"
        )


if __name__ == "__main__":
    main()
