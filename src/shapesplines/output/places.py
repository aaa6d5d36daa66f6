"""What a summary says about the axis of a fit, and about a place that was fitted on it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shapesplines.scales import LogScale
from shapesplines.shapes import parse_shape, turning


def described_places(model: Any) -> Iterator[tuple[str, str]]:
    """Give the summary's entries, each as a name and a text."""
    if isinstance(model.axis_, LogScale):
        stand_in = f" (zero counts as {model.axis_.zero:.3g})" if model.knots_[0] == 0 else ""
        yield "x scale", f"log{stand_in}"
    shape = turning(parse_shape(model.shape))
    if shape is not None and model.turning_point_ is not None:
        places = np.atleast_1d(model.turning_point_)
        if model.x_is_date_:
            texts = np.rint(places).astype(int).astype("datetime64[D]").astype(str).tolist()
        else:
            texts = [f"{place:.6g}" for place in places]
        yield f"{shape.place} at", f"{model.x_name_ or 'x'} = {', '.join(texts)}"
