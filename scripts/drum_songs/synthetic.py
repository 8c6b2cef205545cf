"""Drums, strings and consonants from formulas: no two are the same."""

import numpy as np
from numpy.random import Generator
from scipy import signal
from studio import RATE, Sound, between, noise, passed, rms, times

MEMBRANE = np.array([1, 1.59, 2.14, 2.3, 2.65, 2.92, 3.16, 3.5, 3.6, 4.06])


def _unit(sound: Sound) -> Sound:
    return sound / rms(sound[: RATE // 20])


def _burst(random: Generator, count: int, band: list[float], decay: float) -> Sound:
    hiss = passed(noise(random, count), "bandpass", band, 1)
    return _unit(hiss * np.exp(-np.minimum(times(count) / decay, 30)))


def _skin(random: Generator, pitch: float, decay: float, bend: float, overtones: float) -> Sound:
    """A membrane's modes, whose pitch falls as it slackens."""
    t = times(int(min(6 * decay + 0.1, 1.5) * RATE))
    settle = decay * between(random, 0.1, 0.8)
    phase = 2 * np.pi * pitch * (t + bend * settle * (1 - np.exp(-np.minimum(t / settle, 30))))
    out = np.zeros_like(t)
    for index, ratio in enumerate(MEMBRANE * random.uniform(0.95, 1.05, len(MEMBRANE))):
        level = 1 if index == 0 else overtones * between(random, 0.2, 2) / ratio
        life = decay * between(random, 0.5, 1.5) / ratio**0.5
        out += level * np.sin(float(ratio) * phase) * np.exp(-np.minimum(t / float(life), 30))
    return _unit(out)


def _drum(random: Generator, body: Sound, stick: float) -> Sound:
    click = _burst(
        random, len(body), [500, between(random, 2000, 9000)], between(random, 2e-3, 0.01)
    )
    thud = _burst(random, len(body), [70, between(random, 200, 900)], between(random, 0.01, 0.04))
    return body + stick * click + between(random, 0.1, 0.7) * thud


def kick(random: Generator) -> Sound:
    pitch, decay = between(random, 42, 80), between(random, 0.025, 0.13)
    body = _skin(random, pitch, decay, between(random, 0.2, 1.5), between(random, 0.1, 0.9))
    return _drum(random, body, between(random, 0.02, 0.4))


def tom(random: Generator) -> Sound:
    pitch, decay = between(random, 85, 170), between(random, 0.08, 0.35)
    body = _skin(random, pitch, decay, between(random, 0.05, 0.35), between(random, 0.15, 0.9))
    return _drum(random, body, between(random, 0.04, 0.4))


def snare(random: Generator) -> Sound:
    pitch, decay = between(random, 150, 300), between(random, 0.025, 0.09)
    body = _skin(random, pitch, decay, between(random, 0.02, 0.3), between(random, 0.3, 1.5))
    band = [between(random, 500, 2500), between(random, 4000, 10_000)]
    wires = _burst(random, len(body), band, decay * between(random, 0.9, 1.8))
    return _drum(random, body, between(random, 0.1, 0.5)) + between(random, 0.25, 1.2) * wires


def metal(random: Generator, decay: float, lowest: float, swell: float, ping: float) -> Sound:
    """A plate: hundreds of modes, noise that builds up for `swell`, and the tip of the stick."""
    count = int(min(5 * decay + 0.1, 3) * RATE)
    t = times(count)
    lines = np.zeros(count // 2 + 1, dtype=np.complex64)
    modes = (random.uniform(0.14, 1, int(between(random, 60, 600))) ** 2 * 0.4 * count).astype(int)
    lines[modes] = random.lognormal(0, 1, len(modes)) * np.exp(7j * random.random(len(modes)))
    wash = _unit(np.fft.irfft(lines, count)) + between(random, 0.3, 2) * noise(random, count)
    wash = passed(wash, "bandpass", [lowest, between(random, 9000, 16_000)], 1)
    dull = passed(wash, "lowpass", 4000, 1)
    wash = dull * np.exp(-t / decay) + (wash - dull) * np.exp(-t / (0.7 * decay))
    wash *= 1 - 0.8 * np.exp(-np.minimum(t / swell, 30))
    band = [between(random, 2500, 6000), 14_000]
    return _unit(wash) + ping * _burst(random, count, band, min(between(random, 0.01, 0.06), decay))


def piece(name: str, random: Generator) -> Sound:
    def some(low: float, high: float) -> float:
        return between(random, low, high)

    match name:
        case "kick":
            return kick(random)
        case "snare" | "stick":
            return snare(random)
        case "tom":
            return tom(random)
        case "closed":
            return metal(random, some(0.012, 0.07), some(1500, 8000), 0.001, some(0.1, 1))
        case "pedal":
            return metal(random, some(0.012, 0.04), some(800, 6000), 0.005, 0.1)
        case "open":
            return metal(random, some(0.1, 0.45), some(1500, 6000), 0.006, some(0.1, 0.6))
        case "ride":
            return metal(random, some(0.6, 1.8), some(800, 4000), 0.001, some(0.6, 3))
    return metal(random, some(0.5, 1.4), some(800, 3500), some(0.01, 0.06), some(0.05, 0.4))


def plucked(key: int, brightness: float) -> Sound:
    """Karplus and Strong's string."""
    period = round(RATE / (440 * 2 ** ((key - 69) / 12)))
    wave = passed(noise(np.random.default_rng(key), period), "lowpass", brightness, 1)
    wave -= wave.mean()
    periods, before = [], np.arange(period) - 1
    for _ in range(3 * RATE // 2 // period):
        periods.append(wave)
        wave = (0.7 * wave + 0.3 * wave[before]) * (1 - 2 * period / RATE)
    return np.concatenate(periods)


def vowel(random: Generator, key: int, seconds: float) -> Sound:
    """A voice that slides to its note and wavers, through four formants."""
    t = times(int(seconds * RATE))
    semitones = key - 69 + random.normal(-0.5, 1.5) * np.exp(-t / between(random, 0.03, 0.15))
    semitones += random.uniform(0, 0.6) * np.sin(2 * np.pi * random.uniform(4, 7) * t)
    saw = np.cumsum(440 / RATE * 2 ** (semitones / 12)) % 1 - 0.5
    saw += between(random, 0.005, 0.08) * noise(random, len(t))
    formants = [(280, 850), (850, 2300), (2300, 3000), (3200, 4200)]
    peaks = [signal.iirpeak(between(random, *span), 7, RATE) for span in formants]
    sound = sum(signal.lfilter(*peak, saw) for peak in peaks).astype(np.float32)
    sound *= np.minimum(t / between(random, 0.005, 0.06), 1)
    out: Sound = sound / rms(sound)
    return out


def consonant(random: Generator) -> Sound:
    count = int(between(random, 0.04, 0.18) * RATE)
    centre = between(random, 2500, 8000)
    hiss = passed(noise(random, count), "bandpass", [0.75 * centre, 1.4 * centre])
    out: Sound = hiss / rms(hiss) * np.hanning(count).astype(np.float32)
    return out


def scrape(random: Generator) -> Sound:
    """A plectrum on one string."""
    band = [between(random, 300, 1500), between(random, 2500, 8000)]
    return _burst(random, RATE // 20, band, between(random, 0.002, 0.008))
