"""Single notes from sound fonts."""

import ctypes
from functools import cache

import fluidsynth
import numpy as np
from studio import RATE, Sound

FLUID = "FluidR3_GM"
MUSESCORE = "MuseScore_General_Full"
CSOUND = "sf_GMbank"
DRUM_BANK = 128

_POINTER, _INT = ctypes.c_void_p, ctypes.c_int
_write_float = fluidsynth.cfunc(
    "fluid_synth_write_float",
    _INT,
    *[(f"argument_{i}", kind, 1) for i, kind in enumerate([_POINTER, _INT, _INT] * 3) if i != 2],
)


@cache
def _synthesiser(font: str) -> tuple[fluidsynth.Synth, int]:
    synth = fluidsynth.Synth(
        samplerate=RATE, **{"synth.reverb.active": 0, "synth.chorus.active": 0}
    )
    number = synth.sfload(f"/usr/share/sounds/sf2/{font}.sf2")
    if number < 0:
        raise SystemExit(f"the sound font {font} is not installed")
    return synth, number


def note(font: str, bank: int, program: int, key: int, velocity: int, seconds: float) -> Sound:
    synth, number = _synthesiser(font)
    synth.program_select(0, number, bank, program)
    synth.noteon(0, key, velocity)
    count = int(seconds * RATE) // 64 * 64
    sides = np.zeros((2, count), dtype=np.float32)
    _write_float(synth.synth, count, sides[0].ctypes.data, 0, 1, sides[1].ctypes.data, 0, 1)
    synth.all_sounds_off(0)
    mono: Sound = sides[0] + sides[1]
    return mono
