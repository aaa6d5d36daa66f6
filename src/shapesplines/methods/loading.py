"""Saved fits, read back as the methods that made them."""

import os
from typing import Any

from shapesplines.methods.additive.model import AdditiveSpline
from shapesplines.methods.additive.saving import restore
from shapesplines.methods.registry import METHODS
from shapesplines.output import saving


def load(path: str | os.PathLike[str]) -> Any:
    """Read a fit that ``model.save`` or ``shapesplines fit --save`` wrote.

    Returns
    -------
    estimator
        Of the class that was saved. It predicts exactly as the original did. It does not hold the
        data, so bands and the selection curve need a new fit.

    Raises
    ------
    ValueError
        If the file is not a saved fit, is damaged, or has a later version of the format.
    """
    return saving.read(path, _model_of)


def _model_of(document: dict[str, Any]) -> Any:
    if document["method"] == AdditiveSpline.__name__:
        return restore(AdditiveSpline(), document)
    return saving.model_of(document, {method.__name__: method for method in METHODS.values()})
