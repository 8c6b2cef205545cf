"""Sustained notes: synthesised singers and pipes, and sampled choirs, organs and sections."""

import subprocess
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeAlias

import fonts
import numpy as np
import studio
from numpy.random import Generator
from scipy import fft
from studio import RATE, Sound, between, gain, times

Instrument: TypeAlias = Callable[[int, float], Sound]  # from a MIDI key and a length in seconds

# The first three formants of five vowels, in Hz, near those of an adult's speech.
VOWELS = [
    (730, 1090, 2440),
    (530, 1840, 2480),
    (290, 2200, 3000),
    (500, 840, 2410),
    (320, 800, 2240),
]
PROGRAMS = {"choir": [52, 52, 53], "organ": [19], "strings": [48, 49, 44], "band": [61, 60, 20]}
TABLE = 4096


def hertz_of(key: float) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


def wander(random: Generator, count: int, rate: float) -> Sound:
    """A random curve of unit deviation, which turns `rate` times a second."""
    points = random.normal(size=int(count * rate / RATE) + 2)
    return np.interp(times(count) * rate, np.arange(len(points)), points).astype(np.float32)


def periodic(random: Generator, amplitudes: Sound, hertz: Sound) -> Sound:
    """Harmonics of these amplitudes, on a pitch that is given for each sample."""
    phases = np.exp(2j * np.pi * random.random(len(amplitudes)))
    table = fft.irfft(np.r_[0, amplitudes * phases], TABLE) * TABLE / 2
    place = np.cumsum(hertz, dtype=np.float64) * (TABLE / RATE) % TABLE
    return np.interp(place, np.arange(TABLE + 1), np.r_[table, table[0]]).astype(np.float32)


def swelling(sound: Sound, rise: float) -> Sound:
    out: Sound = sound * np.minimum(times(len(sound)) / rise, 1)
    return out


def singers(random: Generator) -> Instrument:
    """Each has a pitch, a vibrato and a vocal tract of their own, and some breath."""
    count, tilt = int(random.integers(2, 7)), random.uniform(0.6, 1.8)
    spread, vibrato = between(random, 0.003, 0.014), between(random, 0.003, 0.03)
    breath, rise = gain(random.uniform(-40, -14)), between(random, 0.03, 0.25)

    def tract(hertz: Sound, formants: Sound) -> Sound:
        poles = [1 - (hertz / centre) ** 2 + 1j * hertz * 130 / centre**2 for centre in formants]
        out: Sound = np.abs(1 / np.prod(poles, axis=0)) + 0.01
        return out

    def note(key: int, seconds: float) -> Sound:
        t, pitch = times(int(seconds * RATE)), hertz_of(key)
        vowel = np.array([*VOWELS[random.integers(len(VOWELS))], 3400], np.float32)
        numbers = np.arange(1, int(10_000 / pitch), dtype=np.float32)
        out = np.zeros_like(t)
        for _ in range(count):
            swing = np.sin(2 * np.pi * (random.uniform(4.5, 6.5) * t + random.random()))
            drift = random.normal() + wander(random, len(t), 4) + wander(random, len(t), 40) / 2
            levels = tract(numbers * pitch, vowel * random.uniform(0.92, 1.2)) / numbers**tilt
            bend = 1 + spread * drift + vibrato * random.random() * swing
            out += periodic(random, levels / np.linalg.norm(levels), pitch * bend)
        air = studio.passed(studio.noise(random, len(t)), "bandpass", [vowel[0], 5000], 1)
        if random.random() < 0.15:  # a consonant
            hiss = studio.passed(studio.noise(random, len(t)), "highpass", 3500)
            air += hiss * np.exp(-t / 0.06) * between(random, 0.05, 0.4) / breath
        return swelling(out / np.sqrt(count), rise) + breath * air

    return note


def pipes(random: Generator) -> Instrument:
    """Ranks at octaves and fifths, each a little out of tune, with the noise of their wind."""
    ratios = [1, *random.choice([0.5, 1, 2, 2, 3, 4, 6, 8], random.integers(1, 7))]
    ranks = [(r, random.uniform(0.6, 3), gain(random.uniform(-12, 0))) for r in ratios]
    mistuning, wind = between(random, 0.0005, 0.004), gain(random.uniform(-45, -22))

    def note(key: int, seconds: float) -> Sound:
        t = times(int(seconds * RATE))
        out = wind * (1 + 4 * np.exp(-t / 0.04)) * studio.noise(random, len(t))
        out = studio.passed(out, "lowpass", min(8 * hertz_of(key), 8000), 1)
        for ratio, tilt, level in ranks:
            pitch = hertz_of(key) * ratio * (1 + mistuning * random.normal())
            numbers = np.arange(1, min(int(12_000 / pitch), 60) + 1, dtype=np.float32)
            levels = level * random.uniform(0.3, 1, len(numbers)) / numbers**tilt
            out += periodic(random, levels, pitch * (1 + 0.0005 * wander(random, len(t), 15)))
        return swelling(out, 0.01 + 6 / hertz_of(key))

    return note


def oscillator(random: Generator, is_pure: bool) -> Instrument:
    """A sine, or harmonics that fall at any slope. Some have vibrato, and most start abruptly."""
    tilt, rise = random.uniform(0.7, 3), between(random, 0.0005, 0.05)
    vibrato = between(random, 0.001, 0.01) * (random.random() < 0.4)

    def note(key: int, seconds: float) -> Sound:
        t, pitch = times(int(seconds * RATE)), hertz_of(key + random.uniform(-0.5, 0.5))
        numbers = np.arange(1, 2 if is_pure else int(16_000 / pitch), dtype=np.float32)
        bend = 1 + vibrato * np.sin(2 * np.pi * random.uniform(4, 7) * t)
        return swelling(periodic(random, numbers**-tilt, pitch * bend), rise)

    return note


def sampled(font: str, kind: str, random: Generator) -> Instrument:
    """One to three players to a part, each from another sample."""
    program, players = int(random.choice(PROGRAMS[kind])), int(random.integers(1, 4))

    def note(key: int, seconds: float) -> Sound:
        out = np.zeros(int(seconds * RATE), np.float32)
        for shift in random.choice(np.arange(-3, 4), players, replace=False).tolist():
            sound = fonts.note(font, 0, program, key + shift, 90, 1.25 * seconds)
            studio.add(out, studio.retuned(sound, random.normal(-shift, 0.06)), 0, 1)
        return out

    return note


@cache
def recorded_ranks() -> list[dict[int, Sound]]:
    """The pipes of GrandOrgue's demonstration organ, by rank and key."""
    ranks: dict[str, dict[int, Sound]] = {}
    with zipfile.ZipFile(next(Path("/usr/share/GrandOrgue/packages").glob("demo-*"))) as package:
        for name in sorted(package.namelist()):
            rank, _, file = name.partition("/")
            if file[:3].isdigit():
                command = f"ffmpeg -v error -i - -ac 1 -ar {RATE} -f f32le -".split()
                decoded = subprocess.check_output(command, input=package.read(name))
                ranks.setdefault(rank, {})[int(file[:3])] = np.frombuffer(decoded, np.float32)
    return list(ranks.values())


def recorded_organ(random: Generator) -> Instrument:
    ranks = recorded_ranks()
    drawn = random.choice(len(ranks), random.integers(1, len(ranks) + 1), replace=False)

    def note(key: int, seconds: float) -> Sound:
        out = np.zeros(int(seconds * RATE), np.float32)
        for rank in (ranks[i] for i in drawn):
            nearest = min(rank, key=lambda other: abs(other - key))
            studio.add(out, studio.retuned(rank[nearest], key - nearest), 0, 1)
        return out

    return note
