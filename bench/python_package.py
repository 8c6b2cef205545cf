"""Times the package's `mfcc` and `melspectrogram` beside librosa's, on one thread.

Usage, where cepstra and librosa are installed: python bench/python_package.py
The two take turns, and a figure is the median CPU time of a call. Their outputs must first agree.
"""

import os
import statistics
import time
from collections.abc import Callable
from functools import partial

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import cepstra  # noqa: E402
import librosa  # noqa: E402
import numpy as np  # noqa: E402

SETTINGS = {
    "defaults": {"sr": 22_050},
    "speech": {"sr": 16_000, "n_fft": 512, "win_length": 400, "hop_length": 160, "n_mels": 40},
}
ROUNDS = 21
TURN = 0.04  # seconds


def time_of(work: Callable[[], object]) -> float:
    calls = 0
    start = time.process_time()
    while (spent := time.process_time() - start) < TURN:
        work()
        calls += 1
    return spent / calls


def compare(name: str, setting: str, seconds: int) -> str:
    arguments = SETTINGS[setting]
    y = np.random.default_rng(1).uniform(-0.5, 0.5, seconds * arguments["sr"]).astype(np.float32)
    ours = partial(getattr(cepstra, name), y=y, **arguments)
    theirs = partial(getattr(librosa.feature, name), y=y, **arguments)
    expected = theirs()
    error = np.abs(ours() - expected).max() / np.ptp(expected)
    if not error < 1e-4:
        raise SystemExit(f"{name} differs from librosa's by {error:.1e} of the range")
    rounds = [(time_of(ours), time_of(theirs)) for _ in range(ROUNDS)]
    own, other = (statistics.median(times) for times in zip(*rounds, strict=True))
    figures = f"{1e3 * own:10.3f} | {1e3 * other:10.2f} | {other / own:5.1f} | {error:10.1e}"
    return f"| {name:14} | {setting:8} | {seconds:7} | {figures} |"


def main() -> None:
    print(f"cepstra {cepstra.__version__} with {cepstra.instruction_set}; ", end="")
    print(f"librosa {librosa.__version__}; load {os.getloadavg()[0]:.1f}")
    print("| Function       | Settings | Seconds | cepstra ms | librosa ms | Ratio | Difference |")
    print("|----------------|----------|---------|------------|------------|-------|------------|")
    for name in ("mfcc", "melspectrogram"):
        for setting in SETTINGS:
            for seconds in (1, 60):
                print(compare(name, setting, seconds), flush=True)


if __name__ == "__main__":
    main()
