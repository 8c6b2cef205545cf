"""Stages at work."""

import json
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import one_channel, sample_rate
from ._catalogue import Entry, Stage, expanded, plain

Rows: TypeAlias = NDArray[np.float32]
TimedRows: TypeAlias = tuple[Rows, NDArray[np.float64]]
Stages: TypeAlias = "Stage | Entry | Sequence[Stages]"


class Pipeline:
    """Stages from audio at `rate` Hz to rows of features.

    >>> Pipeline(16_000, presets.mfcc(), stages.deltas[1]()).analyse(samples).shape
    (30, 26)

    Samples are one channel. Contiguous float32 is read where it lies, and any other array is
    converted; integers of up to 32 bits are PCM, and are scaled to a full scale of 1. NaN and
    infinity are read as zero, with a warning. No call holds the GIL while it computes.

    Any threads may `analyse` at once. `push`, `flush` and `reset` work on the pipeline's one
    stream, and raise `ValueError` while another thread is in it. A copy or a pickle has the same
    stages, and starts a new stream.
    """

    def __init__(self, rate: float, *stages: Stages) -> None:
        self._rate = sample_rate(rate)
        self._stages = tuple(flattened(stages))
        self._native = _native.Extractor(self._rate, json.dumps(self._listed()))

    @property
    def rate(self) -> float:
        """Of the audio that it takes, in Hz."""
        return self._rate

    @property
    def stages(self) -> tuple[Stage, ...]:
        """Those that it was given."""
        return self._stages

    @property
    def columns(self) -> tuple[str, ...]:
        """The name of each feature. After a classifier they are "label" and "confidence"."""
        return ("label", "confidence") if self._native.decides else tuple(self._native.columns)

    @property
    def labels(self) -> tuple[str, ...]:
        """After a classifier, the names that the column "label" numbers; -1 there is none."""
        return tuple(self._native.columns) if self._native.decides else ()

    @property
    def hop(self) -> int | None:
        """Samples from one row to the next; None if rows come at no regular interval."""
        return self._native.hop or None

    @property
    def latency(self) -> int | None:
        """Samples from a row's position until `push` gives it; None if it waits for the end."""
        return self._native.latency

    @property
    def streams(self) -> bool:
        """Whether it can `push`. It cannot if a stage needs the whole signal."""
        return self._native.streams

    @overload
    def analyse(self, samples: ArrayLike, *, times: Literal[False] = False) -> Rows: ...
    @overload
    def analyse(self, samples: ArrayLike, *, times: Literal[True]) -> TimedRows: ...
    def analyse(self, samples: ArrayLike, *, times: bool = False) -> Rows | TimedRows:
        """The rows of a whole signal; with `times`, also the time of each, in seconds."""
        return result(*self._native.analyse(one_channel(samples, "samples")), times)

    @overload
    def push(self, block: ArrayLike, *, times: Literal[False] = False) -> Rows: ...
    @overload
    def push(self, block: ArrayLike, *, times: Literal[True]) -> TimedRows: ...
    def push(self, block: ArrayLike, *, times: bool = False) -> Rows | TimedRows:
        """The rows that a stream's next samples complete, which may be none.

        They have the same bits however the stream is cut, and agree with `analyse` to rounding.
        """
        return result(*self._native.push(one_channel(block, "block")), times)

    @overload
    def flush(self, *, times: Literal[False] = False) -> Rows: ...
    @overload
    def flush(self, *, times: Literal[True]) -> TimedRows: ...
    def flush(self, *, times: bool = False) -> Rows | TimedRows:
        """The last rows of a stream. The pipeline is then ready for another."""
        return result(*self._native.flush(), times)

    def reset(self) -> None:
        """Forgets the stream so far."""
        self._native.reset()

    def __reduce__(self) -> tuple[Any, ...]:
        return Pipeline, (self._rate, *self._stages)

    def __repr__(self) -> str:
        return f"Pipeline({self._rate:.10g}, {', '.join(map(repr, self._stages))})"

    def _listed(self) -> list[Any]:
        return expanded(plain(self._stages, "stages"), self._rate)


def flattened(stages: Stages) -> Iterator[Stage]:
    if isinstance(stages, Stage):
        yield stages
    elif isinstance(stages, Entry):
        yield stages()
    elif isinstance(stages, list | tuple):
        for inner in stages:
            yield from flattened(inner)
    elif isinstance(stages, Pipeline):
        raise TypeError("a Pipeline is not a stage; give its .stages")
    else:
        raise TypeError(f"{stages!r} is not a stage; cepstra.stages and cepstra.presets make them")


def result(rows: Rows, when: NDArray[np.float64], non_finite: int, times: bool) -> Rows | TimedRows:
    if non_finite > 0:
        message = f"read {non_finite} NaN or infinite samples as zero"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return (rows, when) if times else rows
