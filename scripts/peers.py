"""The features of the libraries that the presets follow, as frames by features.

torchaudio comes from Debian and the others from PyPI, so each is imported only when it is used.
"""

from importlib import import_module
from typing import Any

import numpy as np

PACKAGES = {
    "librosa": "librosa",
    "librosa-mel": "librosa",
    "torchaudio": "torchaudio",
    "kaldi": "kaldi_native_fbank",
    "kaldi-fbank": "kaldi_native_fbank",
    "whisper": "transformers",
}


def version_of(preset: str) -> str:
    return f"{PACKAGES[preset]} {import_module(PACKAGES[preset]).__version__}"


def from_librosa(preset: str, x: np.ndarray, rate: int, options: dict[str, Any]) -> np.ndarray:
    import librosa

    compute = librosa.feature.mfcc if preset == "librosa" else librosa.feature.melspectrogram
    return compute(y=x, sr=rate, **options).T


def from_torchaudio(x: np.ndarray, rate: int, options: dict[str, Any]) -> np.ndarray:
    import torch
    import torchaudio

    # The filterbank and the DCT are made in the default type.
    torch.set_default_dtype(torch.float64 if x.dtype == np.float64 else torch.float32)
    return torchaudio.transforms.MFCC(rate, **options)(torch.from_numpy(x)).numpy().T


def kaldi_options(preset: str, rate: int, options: dict[str, Any]) -> Any:
    import kaldi_native_fbank as kaldi

    settings = kaldi.MfccOptions() if preset == "kaldi" else kaldi.FbankOptions()
    settings.frame_opts.dither = 0
    settings.frame_opts.samp_freq = rate
    for name, value in options.items():
        parts = (settings.frame_opts, settings.mel_opts, settings)
        setattr(next(part for part in parts if hasattr(part, name)), name, value)
    return settings


def from_kaldi(preset: str, x: np.ndarray, rate: int, options: dict[str, Any]) -> np.ndarray:
    import kaldi_native_fbank as kaldi

    online = kaldi.OnlineMfcc if preset == "kaldi" else kaldi.OnlineFbank
    stream = online(kaldi_options(preset, rate, options))
    stream.accept_waveform(rate, (x * 32768).tolist())
    stream.input_finished()
    return np.array([stream.get_frame(t) for t in range(stream.num_frames_ready)])


def from_whisper(x: np.ndarray, rate: int, options: dict[str, Any]) -> np.ndarray:
    from transformers import WhisperFeatureExtractor

    arguments = dict(options)
    padding = "max_length" if arguments.pop("pad", False) else "longest"
    extract = WhisperFeatureExtractor(**arguments)
    return extract(x, sampling_rate=rate, padding=padding, truncation=False).input_features[0].T


def features(preset: str, x: np.ndarray, rate: int, options: dict[str, Any]) -> np.ndarray:
    """`options` are the library's own arguments."""
    if preset.startswith("librosa"):
        return from_librosa(preset, x, rate, options)
    if preset.startswith("kaldi"):
        return from_kaldi(preset, x, rate, options)
    return (from_whisper if preset == "whisper" else from_torchaudio)(x, rate, options)
