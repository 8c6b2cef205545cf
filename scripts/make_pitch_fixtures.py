"""Write tests/fixtures/pitch.hpp: librosa's YIN and chroma of a glide that the tests make too."""

from pathlib import Path
from typing import Any

import librosa
import numpy as np
from make_descriptor_fixtures import Array, noise

RATE = 22050


def glide() -> Array:
    """Return five partials that rise by four octaves from 80 Hz, over noise that swells."""
    n = np.arange(16384)
    turns = 80 / RATE * 4096 / np.log(2) * (2 ** (n / 4096) - 1)
    tone = sum(0.3 / k * np.sin(2 * np.pi * k * turns) for k in range(1, 6))
    return np.asarray(tone + noise(len(n), 1) * n / 40000)


def chroma(**settings: Any) -> Array:
    """Return every tenth frame's classes."""
    rows = librosa.feature.chroma_stft(y=glide(), sr=RATE, center=False, **settings)
    return np.asarray(rows.T[::10].ravel())


def main() -> None:
    """Write the header."""
    x = glide()
    arrays = {
        "yin_default": librosa.yin(x, fmin=65, fmax=2100, sr=RATE, center=False),
        "yin_narrow": librosa.yin(
            x,
            fmin=150,
            fmax=700,
            sr=RATE,
            frame_length=601,
            hop_length=700,
            trough_threshold=0.3,
            center=False,
        ),
        "chroma_default": chroma(tuning=0),
        "chroma_plain": chroma(tuning=0.3, n_chroma=24, octwidth=None, norm=None),
    }
    lines = ["#pragma once", "", "// Written by scripts/make_pitch_fixtures.py.", ""]
    lines += ["#include <array>", "", "namespace fixture {", ""]
    for name, values in arrays.items():
        numbers = ", ".join(repr(float(f"{value:.7g}")) for value in values)
        lines.append(f"inline constexpr std::array {name}{{{numbers}}};")
    target = Path(__file__).parent.parent / "tests/fixtures/pitch.hpp"
    target.write_text("\n".join([*lines, "", "}  // namespace fixture", ""]))


if __name__ == "__main__":
    main()
