"""Players who keep the drummer's time, so that their attacks fall where hits might."""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import fonts
import kits
import numpy as np
import studio
import synthetic
from numpy.random import Generator
from studio import LENGTH, RATE, Sound

# General MIDI programs, from 0.
BASSES = [32, 33, 33, 34, 34, 35, 36, 38]
GUITARS = [24, 25, 25, 26, 27, 27, 28, 29, 30, 105]
KEYBOARDS = [0, 0, 1, 4, 5, 6, 7, 11, 16, 18, 48, 61, 81, 89]
LEADS = [22, 27, 30, 40, 52, 53, 56, 65, 66, 73]
ORCHESTRA = [0, 40, 42, 43, 44, 45, 46, 48, 48, 49, 56, 57, 58, 60, 61, 68, 70, 71, 73]
BOWED = ["violin", "viola", "cello", "double-bass"]
STRING = -1  # stands for a program: a synthetic plucked string


@cache
def _note(font: str, program: int, key: int) -> Sound:
    if program == STRING:
        sound = synthetic.plucked(key, 1200 if font == fonts.FLUID else 5000)
    else:
        sound = fonts.note(font, 0, program, key, 85 + key * 7 % 40, 1.5)
    return sound / studio.rms(sound[: RATE // 2])


@cache
def _strums() -> list[kits.Layers]:
    found = kits.hydrogen_kit("belofilms_GuitarStrums")
    return [[studio.from_attack(layer, 2) for layer in layers] for _, layers in found]


@cache
def _phrases(data: Path) -> list[Sound]:
    """Solo players and a singer. The ensembles are kept for measuring."""
    paths = sorted((data / "segments-elsewhere/orchestra").glob("sms-*"))
    with (data / "segments/train.csv").open(newline="") as rows:
        listed = [row["path"] for row in csv.DictReader(rows) if row["label"] == "orchestra"]
    return [
        studio.read(path)[:LENGTH] for path in paths * 3 + [data / "segments" / p for p in listed]
    ]


@cache
def _recorded_notes(data: Path) -> list[list[Sound]]:
    """Each instrument's notes. The bowed strings stand five times, as in an orchestra."""
    notes: dict[str, list[Sound]] = {}
    with (data / "notes/train.csv").open(newline="") as rows:
        for row in csv.DictReader(rows):
            sound = studio.from_attack(studio.read(data / "notes" / row["path"]), 1.5)
            notes.setdefault(row["label"], []).append(sound / studio.rms(sound[: RATE // 4]))
    return [*notes.values(), *4 * [notes[name] for name in BOWED]]


@dataclass
class Band:
    random: Generator
    beat: float
    first: float
    kicks: list[float]
    data: Path

    def __post_init__(self) -> None:
        self._roots = self.random.integers(12) + self.random.choice([0, 0, 2, 5, 7, 9], 64)
        self._change = self.beat * self.random.choice([2, 4, 4, 8])

    def _chord(self, time: float, lowest: int) -> list[int]:
        root = int(self._roots[int(max(time - self.first + 0.05, 0) / self._change)]) % 12
        return [lowest + root + step for step in (0, 7, 12, 15 + root % 2, 19, 24)]

    def _rhythm(self) -> list[float]:
        """One bar's pattern, repeated."""
        random = self.random
        parts = int(random.choice([1, 2, 2, 2, 4]))
        bar = random.random(4 * parts) < random.choice([0.35, 0.6, 0.8, 1, 1])
        bar[0] = True
        if random.random() < 0.12:
            bar = np.arange(4 * parts) % 2 == 1
        step = self.beat / parts
        steps = range(int((LENGTH / RATE - self.first) / step))
        return [self.first + i * step for i in steps if bar[i % len(bar)]]

    def _notes(self, starts: list[float]) -> Iterator[tuple[float, float, float]]:
        """Each note's start, length and level, as a person would play it."""
        random = self.random
        held = random.choice([0.4, 0.8, 1, 1, 1.5, 3])
        lag, spread = random.normal(0, 0.008), random.uniform(0.003, 0.015)
        for start, end in zip(starts, [*starts[1:], LENGTH / RATE], strict=False):
            length = min(max((end - start) * held, 0.05), 1.4)
            yield start + random.normal(lag, spread), length, studio.gain(random.normal(0, 2.5))

    def _part(self, programs: list[int], lowest: int, strings: int, starts: list[float]) -> Sound:
        """`strings` notes at a time; with one, a line through the chord."""
        random = self.random
        font, program = random.choice([fonts.FLUID, fonts.MUSESCORE]), int(random.choice(programs))
        is_plucked = program in [STRING, *GUITARS, *BASSES]
        stagger = studio.between(random, 0.001, 0.012) if is_plucked else 0.001
        pick = studio.between(random, 0.02, 0.4) if is_plucked and random.random() < 0.5 else 0
        scrapes = [synthetic.scrape(random) for _ in range(3)]
        fade = studio.between(random, 0.015, 0.12)
        track = np.zeros(LENGTH, dtype=np.float32)
        for index, (start, length, level) in enumerate(self._notes(starts)):
            chord = self._chord(start, lowest)
            keys = (
                chord[:strings]
                if strings > 1
                else [chord[random.integers(2 if lowest < 36 else 6)]]
            )
            for string, key in enumerate(keys[:: -1 if index % 2 else 1]):
                sound = studio.released(_note(str(font), program, key), length + fade, fade)
                studio.add(track, sound, start + string * stagger, level)
                studio.add(track, scrapes[string % 3], start + string * stagger, level * pick)
        return track

    def bass(self) -> Sound:
        starts = self.kicks if self.kicks and self.random.random() < 0.35 else self._rhythm()
        track = self._part(BASSES, 28, 1, starts)
        return studio.passed(track, "lowpass", studio.between(self.random, 500, 8000), 1)

    def guitar(self) -> Sound:
        random = self.random
        if random.random() < 0.25:
            track = np.zeros(LENGTH, dtype=np.float32)
            shift, strums = random.integers(len(_strums())), _strums()
            for start, length, level in self._notes(self._rhythm()):
                layers = strums[
                    (shift + 3 * self._chord(start, 0)[0] + random.integers(2)) % len(strums)
                ]
                sound = studio.released(layers[random.integers(len(layers))], length + 0.05, 0.05)
                studio.add(track, sound, start, level / studio.rms(sound[: RATE // 10]))
        else:
            strings = int(random.choice([1, 2, 3, 5, 6]))
            track = self._part([*GUITARS, STRING, STRING, STRING], 40, strings, self._rhythm())
        if random.random() < 0.45:
            track = studio.passed(track, "highpass", studio.between(random, 100, 800), 1)
            track = studio.overdriven(track, studio.between(random, 3, 150))
            track = studio.passed(track, "lowpass", studio.between(random, 2800, 6000), 4)
        return track

    def keys(self) -> Sound:
        lowest, strings = self.random.choice([36, 48, 55]), self.random.choice([1, 3, 5])
        return self._part(KEYBOARDS, int(lowest), int(strings), self._rhythm())

    def lead(self) -> Sound:
        return self._part(LEADS, 52, 1, self._rhythm())

    def singer(self) -> Sound:
        random = self.random
        track, lowest = np.zeros(LENGTH, dtype=np.float32), int(random.choice([43, 48, 55]))
        for start, length, level in self._notes(
            [t for t in self._rhythm() if random.random() < 0.6]
        ):
            start += random.normal(0, 0.025)
            sound = synthetic.vowel(random, self._chord(start, lowest)[random.integers(3)], length)
            studio.add(track, studio.released(sound, length, 0.04), start, level)
            if random.random() < 0.3:
                level *= studio.between(random, 0.05, 0.6)
                studio.add(track, synthetic.consonant(random), start - 0.08, level)
        return track

    def section(self) -> Sound:
        lowest, strings = self.random.choice([36, 48, 55]), self.random.choice([1, 2, 4])
        return self._part(ORCHESTRA, int(lowest), int(strings), self._rhythm())

    def desks(self) -> Sound:
        """Recorded notes of one instrument, from players who are not quite together."""
        random, instruments = self.random, _recorded_notes(self.data)
        notes = instruments[random.integers(len(instruments))]
        players, spread = int(random.choice([1, 4, 8])), random.uniform(0.004, 0.02)
        track, fade = np.zeros(LENGTH, dtype=np.float32), studio.between(random, 0.03, 0.15)
        for start, length, level in self._notes(self._rhythm()):
            note = notes[random.integers(len(notes))]
            note = note[int(random.choice([0, random.uniform(0, 0.06)]) * RATE) :]
            note = studio.released(note, length + fade, fade)
            note *= np.minimum(studio.times(len(note)) / random.uniform(0.005, 0.03), 1)
            for _ in range(players):
                sound = studio.retuned(note, random.normal(0, 0.2))
                studio.add(track, sound, start + random.normal(0, spread), level)
        return track

    def soloist(self) -> Sound:
        track, phrases = np.zeros(LENGTH, dtype=np.float32), _phrases(self.data)
        time = self.random.uniform(0, 1)
        while time < LENGTH / RATE:
            sound = studio.retuned(
                phrases[self.random.integers(len(phrases))], self.random.normal(0, 2)
            )
            studio.add(track, sound, time, 1 / studio.rms(sound))
            time += len(sound) / RATE
        return track

    def recital(self) -> Sound:
        """A soloist or an ensemble, with nothing to mask its bows, keys and breaths."""
        casts = [[self.soloist], [self.desks], [self.desks] * 3, [self.desks] * 2 + [self.section]]
        cast = casts[self.random.choice(len(casts), p=[0.35, 0.15, 0.3, 0.2])]
        return self._mixed([(player, 1) for player in cast])

    def play(self, orchestral: bool) -> Sound:
        players = [(self.bass, 0.85), (self.guitar, 0.85), (self.guitar, 0.4), (self.keys, 0.3)]
        players += [(self.lead, 0.15), (self.singer, 0.35), (self.soloist, 0.15)]
        if orchestral:
            players = [(self.section, 0.6)] * 3 + [(self.soloist, 0.6)] * 2
        return self._mixed(players)

    def _mixed(self, players: Sequence[tuple[Callable[[], Sound], float]]) -> Sound:
        """Each takes part by its chance."""
        mix = np.zeros(LENGTH, dtype=np.float32)
        for player, chance in players:
            if self.random.random() < chance:
                track = studio.filtered(player(), studio.bells(self.random, 4, 3))
                if self.random.random() < 0.15:
                    track *= np.clip(20 * (studio.times(LENGTH) - self.random.uniform(0, 8)), 0, 1)
                mix += track * (
                    studio.gain(self.random.normal(0, 3.5)) / (studio.rms(track) + 1e-4)
                )
        return mix
