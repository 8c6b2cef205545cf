"""The transformer."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin

from .._arguments import one_channel
from .._pipeline import Pipeline


class Features(TransformerMixin, BaseEstimator):
    """Turns each recording into one row, with a `cepstra.Pipeline` that ends by pooling.

    X is a list of recordings of any lengths, or an array with one in each row, at the pipeline's
    rate. It learns nothing.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline

    def fit(self, X: Iterable[ArrayLike], y: object = None) -> Self:
        """Checks the pipeline."""
        self._checked()
        return self

    def transform(self, X: Iterable[ArrayLike]) -> NDArray[np.float32]:
        """A row of features for each recording."""
        pipeline = self._checked()
        # A data frame would give the names of its columns.
        recordings = list(np.asarray(X) if getattr(X, "ndim", 1) == 2 else X)
        rows = np.empty((len(recordings), len(pipeline.columns)), np.float32)
        for index, samples in enumerate(recordings):
            found = pipeline.analyse(one_channel(samples, f"X[{index}]"))
            if len(found) == 0:
                raise ValueError(f"X[{index}] is silent or too short, so it has no features")
            rows[index] = found[0]
        return rows

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """The pipeline's columns."""
        return np.array(self._checked().columns, dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags

    def _checked(self) -> Pipeline:
        if not isinstance(self.pipeline, Pipeline):
            raise TypeError(f"pipeline must be a cepstra.Pipeline, not {self.pipeline!r}")
        if self.pipeline.hop is not None or self.pipeline.latency is not None:
            raise ValueError(
                "the pipeline must give one row for a recording; "
                "end it by pooling, as with stages.pool.mean_and_deviation()"
            )
        return self.pipeline
