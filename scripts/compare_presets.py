"""Compares `cepstra features` with the real libraries on real recordings.

Usage: compare_presets.py CEPSTRA FOLDER PRESET...

It takes every tenth recording under FOLDER. Differences are shares of each output's range. Where a
library can run in double precision, it also gives both sides' distance from that run.
"""

import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import peers
import soundfile


def distance(a: np.ndarray, b: np.ndarray) -> float:
    if a.shape != b.shape:
        raise SystemExit(f"the shapes differ: {a.shape} and {b.shape}")
    return float(np.abs(a - b).max() / np.ptp(b))


def in_double(preset: str, x: np.ndarray, rate: int) -> np.ndarray:
    """kaldi-native-fbank has only single precision, so torchaudio's port of Kaldi stands in."""
    if not preset.startswith("kaldi"):
        return peers.features(preset, x, rate, {})
    import torch
    from torchaudio.compliance import kaldi

    torch.set_default_dtype(torch.float64)
    wave = torch.from_numpy(x * 32768)[None]
    if preset == "kaldi":
        return kaldi.mfcc(wave, use_energy=True, energy_floor=0).numpy()
    return kaldi.fbank(wave).numpy()


def distances(program: str, preset: str, file: Path, work: Path) -> list[float]:
    samples, rate = soundfile.read(file, dtype="float32", always_2d=True)
    x = samples.mean(axis=1)
    if preset.startswith(("kaldi", "whisper")):
        import soxr

        x, rate = soxr.resample(x, rate, 16000), 16000
    soundfile.write(work / "in.wav", x, rate, subtype="FLOAT")
    command = [program, "features", f"{work}/in.wav", "--preset", preset, "-o", f"{work}/out.npy"]
    subprocess.run(command, check=True)
    ours = np.load(work / "out.npy")
    theirs = peers.features(preset, x, rate, {})
    if preset == "whisper":
        return [distance(ours, theirs)]
    exact = in_double(preset, x.astype(np.float64), rate)
    return [distance(ours, theirs), distance(ours, exact), distance(theirs, exact)]


def main() -> None:
    warnings.simplefilter("ignore")
    program, folder, *presets = sys.argv[1:]
    files = sorted(f for f in Path(folder).rglob("*") if f.suffix in (".flac", ".mp3", ".ogg"))[
        ::10
    ]
    print(f"{len(files)} recordings; largest of: ours to theirs, ours to double, theirs to double")
    with tempfile.TemporaryDirectory() as work:
        for preset in presets:
            rows = np.array([distances(program, preset, file, Path(work)) for file in files])
            worst = "  ".join(f"{value:.1e}" for value in rows.max(axis=0))
            print(f"{preset:12} {peers.version_of(preset):28} {worst}")
            print(f"{'':12} {'recordings over 1e-4':28} {(rows > 1e-4).sum(axis=0)}", flush=True)


if __name__ == "__main__":
    main()
