"""Renders choirs, organs, string sections and bands in large halls, held tones and cymbal rolls."""

import argparse
import math
from pathlib import Path

import fonts
import instruments
import numpy as np
import soundfile
import soxr
import studio
from instruments import Instrument
from numpy.random import Generator
from scipy import fft, signal
from studio import RATE, Sound, between, gain

SECONDS = 8
FILES = {"tones": 6, "rolls": 3}  # from each source; 10 from the others
PIECES = 3  # in each file, because training gives every file the same weight
FONTS = {
    "fluid": fonts.FLUID,
    "musescore": fonts.MUSESCORE,
    "csound": fonts.CSOUND,
    "tim": "TimGM6mb",
}
KINDS = {
    "synthetic": ["choir", "organ", "choir"],
    "tones": ["sine", "buzz", "short-sine", "short-buzz", "sine", "short-sine"],
    "rolls": ["cymbal"],
    "grandorgue": ["organ"],
    **dict.fromkeys(FONTS, ["choir", "organ", "strings", "choir", "organ", "band"]),
}
MAJOR = [0, 2, 4, 5, 7, 9, 11]
CYMBALS = [46, 49, 51, 52, 55, 57, 59]  # General MIDI's keys


def instrument_of(source: str, kind: str, random: Generator) -> Instrument:
    if source in FONTS:
        return instruments.sampled(FONTS[source], kind, random)
    if source == "grandorgue":
        return instruments.recorded_organ(random)
    return instruments.singers(random) if kind == "choir" else instruments.pipes(random)


def performance(instrument: Instrument, kind: str, random: Generator) -> Sound:
    """Chords in three to eight parts, with passing notes, swells and rests."""
    low, high = (43, 79) if kind == "choir" else (31, 86)
    parts = np.linspace(
        low + random.uniform(0, 14), high - random.uniform(0, 14), random.integers(3, 9)
    )
    tonic, pace, motion = random.integers(12), between(random, 0.4, 2), random.uniform(0, 0.4)
    track = np.zeros(SECONDS * RATE, np.float32)
    time = 0.0
    while time < SECONDS:
        length, root = pace * random.choice([0.5, 1, 1, 2]), random.integers(7)
        chord = [MAJOR[(root + 2 * i) % 7] for i in range(random.integers(3, 5))]
        for centre in parts:
            notes = random.choice([2, 4]) if random.random() < motion and length > 0.5 else 1
            for i in range(notes):
                near = range(int(centre) - 4, int(centre) + 5)
                key = random.choice(
                    [k for k in near if (k - tonic) % 12 in (MAJOR if i else chord)]
                )
                held = length / notes + 0.08
                sound = studio.released(instrument(int(key), held), held, 0.08)
                start = time + i * length / notes + random.uniform(0, 0.04)
                studio.add(track, sound, start, gain(random.normal(0, 2)))
        time += length + (random.uniform(0.2, 1.2) if random.random() < 0.15 else 0)
    swell: Sound = 10 ** (instruments.wander(random, len(track), 0.7) * random.uniform(0, 0.25))
    return track if kind == "organ" else track * swell


def in_hall(sound: Sound, wet: float, random: Generator) -> Sound:
    """With reverberation of 1.2 to 6 s, `wet` dB above it, and the building's rumble and hiss."""
    decay = between(random, 1.2, 6)
    t = studio.times(int(decay * RATE))
    hiss = studio.noise(random, len(t))
    bass = studio.passed(hiss, "lowpass", between(random, 1500, 6000), 1)
    response = bass * np.exp(-6.9 * t / decay) + (hiss - bass) * np.exp(-14 * t / decay)
    response *= np.minimum(t / between(random, 0.01, 0.08), 1)
    response *= gain(wet) / np.linalg.norm(response)
    response[0] = 1
    mix = signal.fftconvolve(sound, response)[: len(sound)]
    mix = studio.filtered(mix, studio.bells(random, 4))
    hertz = fft.rfftfreq(len(mix), 1 / RATE)
    spectrum = fft.rfft(studio.noise(random, len(mix))) / (hertz + 40) ** random.uniform(0.3, 1)
    floor = fft.irfft(spectrum, len(mix))
    out: Sound = mix / studio.rms(mix) + floor / studio.rms(floor) * gain(random.uniform(-55, -20))
    return out


def held_tones(instrument: Instrument, seconds: float, random: Generator) -> Sound:
    """One dry note at a time, with or without a rest between them."""
    track = studio.noise(random, int(seconds * RATE)) * gain(random.uniform(-130, -55))
    time = 0.0
    while time < seconds:
        length = between(random, 0.15, 3)
        sound = studio.released(instrument(int(random.integers(40, 104)), length), length, 0.01)
        studio.add(track, sound, time, 1)
        time += length + random.choice([0, 0.5])
    return track


def cymbal_roll(seconds: float, random: Generator) -> Sound:
    """With anything from sticks to soft mallets, which dull it and hide each stroke."""
    key = int(random.choice(CYMBALS))
    stroke = fonts.note(fonts.FLUID, fonts.DRUM_BANK, 0, key, int(random.integers(40, 110)), 3)
    stroke = studio.released(studio.retuned(stroke, random.uniform(-7, 2)), 3, 1)
    stroke = studio.passed(stroke, "lowpass", between(random, 700, 12_000), 1)
    stroke = instruments.swelling(stroke, between(random, 0.002, 0.1))
    track = np.zeros(int(seconds * RATE), np.float32)
    time, interval, end = 0.0, between(random, 0.06, 0.3), seconds * random.uniform(0.5, 1)
    while time < end:
        studio.add(track, stroke, time, gain(random.normal(0, 2)))
        time += interval * random.uniform(0.8, 1.2)
    swell: Sound = 10 ** (instruments.wander(random, len(track), 0.7) * random.uniform(0, 0.3))
    return track * swell


def at_8_khz(path: Path) -> Sound:
    """The first 2 s of a recording, with nothing above 4 kHz."""
    narrow = soxr.resample(studio.read(path)[: 2 * RATE], RATE, 8000)
    out: Sound = soxr.resample(narrow, 8000, RATE)
    return out


def piece(source: str, kind: str, random: Generator) -> Sound:
    if source == "rolls":
        return cymbal_roll(4, random)
    if source == "tones":
        seconds = 0.3 if kind.startswith("short") else 6  # In a short one, the onset weighs more.
        return held_tones(instruments.oscillator(random, "sine" in kind), seconds, random)
    dry = performance(instrument_of(source, kind, random), kind, random)
    start = 0 if random.random() < 0.3 else 2 * RATE  # a recording may begin in mid-chord
    return in_hall(dry, random.uniform(-3, 15), random)[start : start + 6 * RATE]


def write(path: Path, pieces: list[Sound]) -> None:
    audio = np.concatenate([one / np.abs(one).max() / 2 for one in pieces])
    soundfile.write(path, audio, RATE, "PCM_16")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sources", nargs="+", choices=list(KINDS))
    parser.add_argument(
        "--percussion",
        type=Path,
        nargs="+",
        default=[],
        help="recordings to copy at 8 kHz, and to play in halls so that a hall decides nothing",
    )
    parser.add_argument(
        "--orchestra", type=Path, nargs="+", default=[], help="recordings to copy at 8 kHz"
    )
    options = parser.parse_args()

    options.folder.mkdir(parents=True, exist_ok=True)
    rows = ["path,label,group"]
    for source in options.sources:
        for number in range(FILES.get(source, 10)):
            random = np.random.default_rng([*source.encode(), number])
            kind = KINDS[source][number % len(KINDS[source])]
            name = f"{source}-{kind}-{number}.wav"
            count = 1 if kind.startswith("short") else PIECES
            write(options.folder / name, [piece(source, kind, random) for _ in range(count)])
            label = "percussion" if source == "rolls" else "orchestra"
            rows.append(f"{name},{label},{source}-{kind}")
    files = math.ceil(len(options.percussion) / 6)
    for number in range(files):
        random = np.random.default_rng(number)
        dry = [studio.read(path)[: 4 * RATE] for path in options.percussion[number::files]]
        name = f"percussion-{number}.wav"
        write(options.folder / name, [in_hall(one, random.uniform(-6, 9), random) for one in dry])
        rows.append(f"{name},percussion,percussion-{number}")
    for label in ("orchestra", "percussion"):
        if paths := getattr(options, label):
            write(options.folder / f"narrow-{label}.wav", [at_8_khz(path) for path in paths])
            rows.append(f"narrow-{label}.wav,{label},narrow")
    (options.folder / "list.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
