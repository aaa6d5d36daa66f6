"""Smoothing splines under exact shape constraints."""

from shapesplines.errors import ConvergenceError, SelectionWarning
from shapesplines.methods.additive.model import AdditiveSpline
from shapesplines.methods.additive.specification import Smooth
from shapesplines.methods.cobs import COBS
from shapesplines.methods.loading import load
from shapesplines.methods.quantile_spline import QuantileSpline
from shapesplines.methods.scss import SCSS
from shapesplines.methods.shape_testing import ShapeTest, shape_test
from shapesplines.methods.smooth_quantile import SmoothQuantile
from shapesplines.methods.turlach import TurlachSpline
from shapesplines.shapes import (
    Bounds,
    Concave,
    Convex,
    Decreasing,
    Increasing,
    Integral,
    Periodic,
    Point,
    Positive,
    ReverseSShaped,
    SShaped,
    SupportFunction,
    Unimodal,
    UShaped,
)

__version__ = "0.2.0"

__all__ = [
    "COBS",
    "SCSS",
    "AdditiveSpline",
    "Bounds",
    "Concave",
    "ConvergenceError",
    "Convex",
    "Decreasing",
    "Increasing",
    "Integral",
    "Periodic",
    "Point",
    "Positive",
    "QuantileSpline",
    "ReverseSShaped",
    "SShaped",
    "SelectionWarning",
    "ShapeTest",
    "Smooth",
    "SmoothQuantile",
    "SupportFunction",
    "TurlachSpline",
    "UShaped",
    "Unimodal",
    "load",
    "shape_test",
]
