"""Arrangements of stages that give other libraries' features: librosa, torchaudio, Kaldi, Whisper.

Each stands wherever a stage can. The settings of its bands are given beside its own.

>>> Pipeline(16_000, presets.kaldi(band_count=30, coefficients=20)).columns[:2]
('energy', 'c1')
"""

from . import _catalogue


def __getattr__(name: str) -> _catalogue.Entry:
    return _catalogue.entry("presets::", name)


def __dir__() -> list[str]:
    return _catalogue.names_in("presets::")
