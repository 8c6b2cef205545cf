"""The program's recipes, on recordings in memory."""

import json
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import one_channel, real, sample_rate, text, whole
from ._catalogue import plain
from ._model import Model, Span

Unit: TypeAlias = Literal["frame", "attack", "clip"]
Classifier: TypeAlias = str
Label: TypeAlias = str | int
Mark: TypeAlias = Span | tuple[float, Label] | tuple[float, float, Label]

LATEST_LABEL = 10_000_000  # seconds


def recipes() -> dict[str, str]:
    """The name of each recipe that `train` takes, and what it labels."""
    return dict(_native.recipe_table())


def train(
    recordings: Iterable[ArrayLike],
    labels: Iterable[Label | Iterable[Mark]],
    rate: float | Iterable[float],
    recipe: str = "clips",
    *,
    groups: Iterable[Label] | None = None,
    seed: int = 1,
    variations: int = 0,
    depth: int | None = None,
    delay: float | None = None,
    from_scratch: bool = False,
    per: Unit | None = None,
    classifier: Classifier | None = None,
    model_rate: float | None = None,
    window: str | None = None,
    scale: str | None = None,
    frame: int | None = None,
    hop: int | None = None,
    bands: int | None = None,
    fmin: float | None = None,
    fmax: float | None = None,
    coefficients: int | None = None,
    deltas: int | None = None,
) -> Model:
    """Learns a model as `cepstra train` does, on every core and without the GIL.

    Each recording is one channel, and `rate` is that of all of them or of each. It has one label,
    or a label track: a list of `(start, end, label)` or of `(time, label)`, in seconds. A label
    that is a whole number becomes a string. Recordings of one of the `groups`, such as a speaker,
    are held out together when the confidence is learnt.

    The other arguments are the program's options, but `delay` is in seconds and `model_rate` is
    its `--rate`. The recipe "drums" adapts the built-in network, or with `from_scratch` learns a
    new one, which takes hours of music. The arguments from `per` on are for the recipe "custom".
    One that the recipe has no use for raises `ValueError`.
    """
    options = {
        "per": per,
        "classifier": classifier,
        "model_rate": model_rate,
        "window": window,
        "scale": scale,
        "frame": frame,
        "hop": hop,
        "bands": bands,
        "fmin": fmin,
        "fmax": fmax,
        "coefficients": coefficients,
        "deltas": None if deltas is None else whole(deltas, "deltas", 0, 2),
        "seed": seed,
        "variations": whole(variations, "variations", 0, 1000),
        "depth": None if depth is None else whole(depth, "depth"),
        "delay": None if delay is None else real(delay, "delay in seconds", 0, 1),
        "from_scratch": from_scratch or None,
    }
    given = {k: plain(value, k) for k, value in options.items() if value is not None}

    audio = listed(recordings, "recordings")
    count = len(audio)
    rates = listed(rate, "rate", count) if np.iterable(rate) else [rate] * count
    names = [""] * count if groups is None else listed(groups, "groups", count)
    each = zip(audio, rates, listed(labels, "labels", count), names, strict=True)
    takes = [take_of(index, *parts) for index, parts in enumerate(each)]
    content, doubts = _native.fit(text(recipe, "recipe"), json.dumps(given), takes)
    for doubt in doubts:
        warnings.warn(doubt, RuntimeWarning, stacklevel=2)
    return Model.from_json(content)


def listed(items: Any, name: str, count: int | None = None) -> list[Any]:
    if isinstance(items, str | bytes) or not np.iterable(items):
        raise TypeError(f"{name} must be a list, not {type(items).__name__}")
    each = list(items)
    if count is not None and len(each) != count:
        raise ValueError(f"{name} has {len(each)} items, and there are {count} recordings")
    return each


def take_of(
    index: int, samples: ArrayLike, rate: float, truth: Any, group: Any
) -> tuple[Any, float, str, list[Span], str]:
    name = f"labels[{index}]"
    has_track = not isinstance(truth, str | bytes) and np.iterable(truth)
    return (
        one_channel(samples, f"recordings[{index}]"),
        sample_rate(rate),
        "" if has_track else label_of(truth, name),
        [span_of(mark, f"{name}[{n}]") for n, mark in enumerate(truth)] if has_track else [],
        text(str(group), f"groups[{index}]"),
    )


def label_of(label: Any, name: str) -> str:
    words = str(label) if isinstance(label, int | np.integer | np.bool_) else text(label, name)
    if not words:
        raise ValueError(f"{name} is an empty label")
    return words


def span_of(mark: Any, name: str) -> Span:
    if isinstance(mark, Span):
        mark = mark[:3]
    if isinstance(mark, str) or not isinstance(mark, Sequence) or len(mark) not in (2, 3):
        raise TypeError(f"{name} must be (start, end, label) or (time, label), not {mark!r}")
    start = real(mark[0], f"the start of {name}", 0, LATEST_LABEL)
    end = real(mark[-2], f"the end of {name}", start, LATEST_LABEL)
    return Span(start, end, label_of(mark[-1], f"the label of {name}"))
