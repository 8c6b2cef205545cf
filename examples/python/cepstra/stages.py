"""Every stage, window and scale of the library, under its C++ name.

`window::hann{}` is `window.hann()`, `dct<13>{}` is `dct(13)`, and `deltas<2>{}` is `deltas[2]()`.
Settings have their C++ names and order, in hertz, seconds and decibels; an enumerator is a string.
`dir` lists the names, and a stage's `settings` show its defaults.

>>> stages.bands(24, high=8000, scale="bark")
bands(count=24, high=8000, scale=scale.bark())
"""

from . import _catalogue


def __getattr__(name: str) -> _catalogue.Entry:
    return _catalogue.entry("", name)


def __dir__() -> list[str]:
    return _catalogue.names_in("")
