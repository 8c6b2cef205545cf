"""Writes tests/fixtures/presets from the real libraries.

Usage: make_preset_fixtures.py PRESET...

Each file has the library's version and arguments, then "rate samples frames columns", then some of
the frames, each after its number. tests/recipes/presets.cpp synthesises the same signals.
"""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import peers

FOLDER = Path(__file__).parent.parent / "tests/fixtures/presets"

# name: rate, samples, the library's arguments
Cases = dict[str, tuple[int, int, dict[str, Any]]]
LIBROSA: Cases = {
    "default": (22050, 9000, {}),
    "short": (44100, 700, {}),
    "speech": (16000, 10160, dict(n_fft=512, win_length=400, hop_length=160, n_mels=40)),
    "htk": (48000, 8000, dict(n_fft=1200, hop_length=480, htk=True, fmin=50, fmax=14000)),
    "odd": (8000, 3001, dict(n_fft=251, hop_length=100, n_mels=24, pad_mode="reflect")),
    "uncentred": (44100, 6000, dict(n_fft=882, n_mels=32, center=False, window="hamming")),
}
KALDI: Cases = {
    "default": (16000, 10160, {}),
    "telephone": (8000, 3000, {}),
    "cd": (44100, 9000, dict(num_bins=40, low_freq=60, high_freq=-400)),
    "unsnipped": (16000, 4321, dict(snip_edges=False, num_bins=80, window_type="hamming")),
    "unpadded": (22050, 5000, dict(round_to_power_of_two=False, frame_length_ms=40)),
}
CASES: dict[str, Cases] = {
    "librosa": LIBROSA | {"lifted": (22050, 5000, dict(n_mfcc=13, lifter=26))},
    "librosa-mel": LIBROSA,
    "torchaudio": {
        "default": (16000, 10160, {}),
        "odd-rate": (11025, 4000, {}),
        "speech": (16000, 5000, dict(n_mfcc=13, melkwargs=dict(hop_length=160, n_mels=23))),
        "window": (44100, 9000, dict(melkwargs=dict(n_fft=1024, win_length=882, n_mels=64))),
        "odd-size": (22050, 4000, dict(melkwargs=dict(n_fft=441, n_mels=40, f_min=80, f_max=7000))),
        "slaney": (48000, 6000, dict(norm=None, melkwargs=dict(mel_scale="slaney", norm="slaney"))),
    },
    "kaldi": KALDI
    | {"plain": (16000, 3000, dict(use_energy=False, num_ceps=20, cepstral_lifter=0))},
    "kaldi-fbank": KALDI | {"energy": (16000, 3000, dict(use_energy=True, preemph_coeff=0))},
    "whisper": {
        "default": (16000, 10160, {}),
        "large": (16000, 16000, dict(feature_size=128)),
        "padded": (16000, 7777, dict(pad=True)),
        "sizes": (16000, 5000, dict(n_fft=512, hop_length=128, feature_size=64)),
    },
}


def signal(length: int) -> np.ndarray:
    """A chirp and a tone over noise, with a gap of silence, as whole 16-bit steps."""
    n = np.arange(length)
    noise = (n * n * 7919 + n * 104729) % 65521 / 65521 - 0.5
    x = 0.4 * np.sin(0.05 * n + 4e-5 * n * n) + 0.2 * np.sin(0.31 * n) + 0.05 * noise + 0.01
    x[length // 2 : length // 2 + length // 5] = 0
    return (np.round(x * 32768) / 32768).astype(np.float32)


def write(name: str, heading: str, rate: int, length: int, rows: np.ndarray) -> None:
    count = len(rows)
    kept = {0, 1, 2, count // 3, count // 2, count * 3 // 5, count - 2, count - 1}
    lines = [f"# {heading}", f"{rate} {length} {count} {rows.shape[1]}"]
    for t in sorted(kept & set(range(count))):
        lines.append(" ".join([str(t), *(f"{value:.7g}" for value in rows[t])]))
    (FOLDER / f"{name}.txt").write_text("\n".join(lines) + "\n")


def write_deltas(preset: str) -> None:
    rows = peers.features(preset, signal(9000), 22050, {})
    if preset == "librosa":
        import librosa

        first, second = (librosa.feature.delta(rows, order=k, axis=0) for k in (1, 2))
    else:
        import torch
        from torchaudio.functional import compute_deltas

        first = compute_deltas(torch.from_numpy(rows.T)).numpy().T
        second = compute_deltas(torch.from_numpy(first.T)).numpy().T
    heading = f"{peers.version_of(preset)} with both deltas"
    write(f"{preset}.deltas", heading, 22050, 9000, np.hstack([rows, first, second]))


def main() -> None:
    warnings.simplefilter("ignore")
    for preset in sys.argv[1:]:
        for name, (rate, length, options) in CASES[preset].items():
            rows = peers.features(preset, signal(length), rate, options)
            write(f"{preset}.{name}", f"{peers.version_of(preset)} {options}", rate, length, rows)
        if preset in ("librosa", "torchaudio"):
            write_deltas(preset)


if __name__ == "__main__":
    main()
