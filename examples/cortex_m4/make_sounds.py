"""Synthesises sounds/LABEL/*.wav to train on, and other takes as clip.wav and samples.raw."""

import math
import random
import struct
import wave
from pathlib import Path

RATE = 16_000
LABELS = ("hiss", "hum", "whistle", "knocking")


def take(label: str, seconds: float, draw: random.Random) -> list[float]:
    """Each take has a level and a pitch of its own, over a faint noise."""
    level = draw.uniform(0.05, 0.4)
    pitch = draw.uniform(0.8, 1.25)

    def at(t: float) -> float:
        phase = 2 * math.pi * pitch * t
        if label == "hum":
            return sum(math.sin(100 * k * phase) / k for k in range(1, 6)) / 2
        if label == "whistle":
            return math.sin(2_000 * phase + 10 * math.sin(5 * phase))
        if label == "knocking":
            return math.exp(-90 * (t % 0.04)) * (math.sin(600 * phase) + draw.uniform(-0.3, 0.3))
        return draw.uniform(-1, 1)

    return [level * at(n / RATE) + draw.uniform(-1e-3, 1e-3) for n in range(int(seconds * RATE))]


def write(path: Path, samples: list[float]) -> bytes:
    data = struct.pack(f"<{len(samples)}h", *(round(32_767 * x) for x in samples))
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(data)
    return data


def main() -> None:
    draw = random.Random(1)
    for label in LABELS:
        for number in range(10):
            write(Path("sounds", label, f"{number}.wav"), take(label, 0.5, draw))
    clip = [x for label in LABELS for x in take(label, 0.5, draw)]
    clip += [0.0] * (RATE // 4) + take("hum", 0.5, draw)
    Path("samples.raw").write_bytes(write(Path("clip.wav"), clip))


if __name__ == "__main__":
    main()
