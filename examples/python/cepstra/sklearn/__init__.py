"""A pipeline's features in scikit-learn, and scikit-learn's classifiers as cepstra models.

This is the only part of cepstra that needs scikit-learn.
"""

from ._conversion import to_model
from ._features import Features

__all__ = ["Features", "to_model"]
