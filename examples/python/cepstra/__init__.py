"""Audio features and classifiers, with the same numbers as the C++ library of the same name.

`mfcc` and `melspectrogram` stand in for librosa's. A `Pipeline` runs any of the library's `stages`
and `presets`. `train` and `load` give a `Model`, which labels audio and exports itself as a C++
header. `cepstra.sklearn` joins both to scikit-learn.
"""

from . import _native, presets, stages
from ._catalogue import Stage
from ._librosa import melspectrogram, mfcc
from ._model import Model, Span, built_in_models, load
from ._pipeline import Pipeline
from ._training import recipes, train

__version__: str = _native.version

instruction_set: str = _native.instruction_set
"""What the kernels run on here, such as "sse", "avx2" or "avx512"."""

__all__ = [
    "Model",
    "Pipeline",
    "Span",
    "Stage",
    "built_in_models",
    "instruction_set",
    "load",
    "melspectrogram",
    "mfcc",
    "presets",
    "recipes",
    "stages",
    "train",
]
