"""Times other libraries' MFCCs on the work of mfcc_batch, beside it, on one thread.

Usage, from the project's folder after `./run bench`: python_peers.py [LIBRARY...]
A library that is not installed is skipped. Each one's output must first track `cepstra features`
on the same audio. The libraries differ in a constant factor, and slightly in their triangles.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import NamedTuple

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import numpy as np  # noqa: E402
import soundfile  # noqa: E402


class Size(NamedTuple):
    fft: int
    frame: int
    hop: int
    bands: int
    coefficients: int
    rate: int


class Peer(NamedTuple):
    work: Callable[[], object]
    rows: Callable[[], np.ndarray]


SIZES = [
    Size(512, 400, 160, 40, 13, 16000),
    Size(1024, 1024, 441, 40, 13, 44100),
    Size(2048, 2048, 512, 128, 20, 44100),
]


def with_librosa(x: np.ndarray, s: Size) -> Peer:
    import librosa

    x = np.pad(x, (s.fft - s.frame) // 2)  # it centres a short window in the FFT's frame
    sizes = dict(n_fft=s.fft, win_length=s.frame, hop_length=s.hop, n_mels=s.bands)

    def work() -> np.ndarray:
        return librosa.feature.mfcc(
            y=x, sr=s.rate, n_mfcc=s.coefficients, center=False, htk=True, mel_norm=None, **sizes
        ).T

    return Peer(work, work)


def with_torchaudio(x: np.ndarray, s: Size) -> Peer:
    import torch
    import torchaudio

    torch.set_num_threads(1)
    wave = torch.from_numpy(np.pad(x, (s.fft - s.frame) // 2))
    sizes = dict(n_fft=s.fft, win_length=s.frame, hop_length=s.hop, n_mels=s.bands, center=False)
    mfcc = torchaudio.transforms.MFCC(s.rate, s.coefficients, log_mels=True, melkwargs=sizes)
    return Peer(lambda: mfcc(wave), lambda: mfcc(wave).numpy().T)


def with_kaldi(x: np.ndarray, s: Size) -> Peer:
    """Only the C++ side is timed: the frames are not fetched."""
    import kaldi_native_fbank as kaldi

    options = kaldi.MfccOptions()
    frames = options.frame_opts
    frames.samp_freq, frames.dither, frames.preemph_coeff = s.rate, 0, 0
    frames.frame_length_ms = 1000 * (s.frame + 0.1) / s.rate
    frames.frame_shift_ms = 1000 * (s.hop + 0.1) / s.rate
    frames.window_type, frames.remove_dc_offset = "hanning", False
    options.mel_opts.num_bins, options.mel_opts.low_freq = s.bands, 0
    options.num_ceps, options.use_energy, options.cepstral_lifter = s.coefficients, False, 0
    samples = x.tolist()

    def work() -> kaldi.OnlineMfcc:
        stream = kaldi.OnlineMfcc(options)
        stream.accept_waveform(s.rate, samples)
        return stream

    def rows() -> np.ndarray:
        stream = work()
        return np.array([stream.get_frame(t) for t in range(stream.num_frames_ready)])

    return Peer(work, rows)


def with_essentia(x: np.ndarray, s: Size) -> Peer:
    import essentia.standard as es

    window = es.Windowing(type="hann", size=s.frame, zeroPadding=s.fft - s.frame, normalized=False)
    spectrum = es.Spectrum(size=s.fft)
    mfcc = es.MFCC(
        inputSize=s.fft // 2 + 1,
        numberBands=s.bands,
        numberCoefficients=s.coefficients,
        sampleRate=s.rate,
        highFrequencyBound=s.rate / 2,
        logType="log",
        normalize="unit_max",
        weighting="linear",
    )

    def work() -> np.ndarray:
        starts = range(0, len(x) - s.frame + 1, s.hop)
        return np.array([mfcc(spectrum(window(x[n : n + s.frame])))[1] for n in starts])

    return Peer(work, work)


def with_audioflux(x: np.ndarray, s: Size) -> Peer:
    """Its window is always as long as its FFT, and its mel scale is HTK's."""
    import audioflux

    x = np.pad(x, (s.fft - s.frame) // 2)
    mel = audioflux.MelSpectrogram(
        num=s.bands, samplate=s.rate, radix2_exp=s.fft.bit_length() - 1, slide_length=s.hop
    )

    def work() -> np.ndarray:
        return mel.mfcc(mel.spectrogram(x), s.coefficients).T

    return Peer(work, work)


PEERS = {
    "librosa": with_librosa,
    "torchaudio": with_torchaudio,
    "kaldi-native-fbank": with_kaldi,
    "essentia": with_essentia,
    "audioflux": with_audioflux,
}


def our_rows(x: np.ndarray, s: Size) -> np.ndarray:
    with tempfile.TemporaryDirectory() as work:
        soundfile.write(f"{work}/x.wav", x, s.rate, subtype="FLOAT")
        sizes = [f"--{name}={value}" for name, value in s._asdict().items()]
        subprocess.run(
            ["build/bin/cepstra", "features", f"{work}/x.wav", *sizes, "-o", f"{work}/x.npy"],
            check=True,
        )
        return np.load(f"{work}/x.npy")


def our_nanoseconds(s: Size) -> float:
    options = [
        f"--benchmark_filter=^mfcc_batch/{s.fft}$",
        "--benchmark_format=json",
        "--benchmark_min_time=0.02",
        "--benchmark_repetitions=20",
    ]
    done = subprocess.run(["build/bin/cepstra_bench", *options], capture_output=True, check=True)
    runs = json.loads(done.stdout)["benchmarks"]
    return 1e9 / max(run["items_per_second"] for run in runs if run["run_type"] == "iteration")


def best_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(20):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    print(f"{'library':20} {'FFT':>5} {'likeness':>9} {'its ns':>9} {'our ns':>7} {'ratio':>6}")
    for s in SIZES:
        x = np.random.default_rng(1).uniform(-0.5, 0.5, 4 * s.rate).astype(np.float32)
        ours, our_time = our_rows(x, s), our_nanoseconds(s)
        for name in sys.argv[1:] or PEERS:
            try:
                peer = PEERS[name](x, s)
            except ImportError:
                continue
            theirs = peer.rows()
            if theirs.shape != ours.shape:
                raise SystemExit(f"{name} gave {theirs.shape}, and cepstra {ours.shape}")
            # The least correlation over time, among the coefficients.
            likeness = min(np.corrcoef(a, b)[0, 1] for a, b in zip(ours.T, theirs.T, strict=True))
            if likeness < 0.9:
                raise SystemExit(f"{name} is doing other work: its likeness is {likeness:.3f}")
            ns = 1e9 * best_seconds(peer.work) / len(ours)
            times = f"{ns:9.0f} {our_time:7.0f} {ns / our_time:6.1f}"
            print(f"{name:20} {s.fft:5} {likeness:9.4f} {times}")


if __name__ == "__main__":
    main()
