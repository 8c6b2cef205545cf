"""Trained models: opening, using and writing them."""

import os
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from . import _native
from ._arguments import NO_AUDIO_FILES, one_channel, real, sample_rate, text

AUDIO_SUFFIXES = {".aif", ".aiff", ".flac", ".m4a", ".mp3", ".ogg", ".opus", ".wav"}


class Span(NamedTuple):
    """A labelled stretch of a recording, in seconds; an instant if it ends where it starts."""

    start: float
    end: float
    label: str
    confidence: float = 1.0


class Model:
    """A trained model, from `load`, `train` or `cepstra.sklearn.to_model`.

    It pickles, and any threads may use it at once.
    """

    def __init__(self, native: _native.Model) -> None:
        if not isinstance(native, _native.Model):
            raise TypeError("a Model comes from cepstra.load, cepstra.train or Model.from_json")
        self._native = native

    @staticmethod
    def from_json(content: str) -> "Model":
        """The model in the content of a model file."""
        return Model(_native.Model.from_text(text(content, "content"), "model"))

    @property
    def recipe(self) -> str:
        """As its file names it. Every list of stages is "custom"."""
        return self._native.recipe

    @property
    def rate(self) -> float:
        """In Hz. `classify` resamples audio to it."""
        return self._native.rate

    @property
    def per(self) -> str:
        """What gets a label: each "frame", "attack", "clip", "hit" or "event"."""
        return self._native.unit

    @property
    def labels(self) -> tuple[str, ...]:
        """Those that it can give."""
        return tuple(self._native.labels)

    def classify(
        self,
        samples: ArrayLike,
        rate: float,
        *,
        every: float | None = None,
        min_confidence: float = 0.0,
    ) -> list[Span]:
        """The labels of one channel of audio at `rate` Hz, as `cepstra classify` gives them.

        Frames are joined into stretches, an attack or a hit is an instant, and a clip is one span,
        or none if it is silent. With `every`, a model of clips labels each window of so many
        seconds. What is less sure than `min_confidence` is left out.
        """
        if every is not None and self.per != "clip":
            raise ValueError("every is for a model of whole clips; this one finds its own times")
        spans, doubts = self._native.classify(
            one_channel(samples, "samples"),
            sample_rate(rate),
            None if every is None else real(every, "every", 0.01, 86_400),
            real(min_confidence, "min_confidence", 0, 1),
        )
        for doubt in doubts:
            warnings.warn(doubt, RuntimeWarning, stacklevel=2)
        return [Span(*span) for span in spans]

    def to_json(self) -> str:
        """The content of its model file."""
        return self._native.file_text()

    def to_header(self, name: str = "trained", *, comment: str = "") -> str:
        """C++ that defines the constexpr `name::model`, and `name::pipeline` to run it."""
        return self._native.header_text(text(name, "name"), text(comment, "comment"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes its model file, whole or not at all."""
        _native.write_file(file_name(path), self.to_json())

    def export(
        self, path: str | os.PathLike[str], name: str | None = None, *, comment: str = ""
    ) -> None:
        """Writes `to_header` to a file, as `cepstra export` does.

        The name is by default the file's stem, or "trained" if that cannot name a namespace.
        """
        file = file_name(path)
        if name is None:
            name = _native.namespace_for(file)
        _native.write_file(file, self.to_header(name, comment=comment))

    def __reduce__(self) -> tuple[Any, ...]:
        return Model.from_json, (self.to_json(),)

    def __repr__(self) -> str:
        return (
            f"<Model {self.recipe}: {len(self.labels)} labels per {self.per}, {self.rate:.10g} Hz>"
        )


def built_in_models() -> tuple[str, ...]:
    """The names that `load` takes in place of a file."""
    return tuple(_native.built_in_models())


def load(source: str | os.PathLike[str]) -> Model:
    """A built-in model by its name, or else a model file. A `Path` is always a file."""
    name = file_name(source)
    try:
        return Model(_native.Model.open(name, isinstance(source, str)))
    except ValueError:
        if Path(os.fsdecode(name)).suffix.lower() in AUDIO_SUFFIXES:
            raise ValueError(f"{source}: load opens models; {NO_AUDIO_FILES}") from None
        raise


def file_name(path: str | os.PathLike[str]) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise ValueError(f"{path!r}: a file's name cannot hold a null character")
    return name
