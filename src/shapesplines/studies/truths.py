"""The built-in true functions, under the path that scripts beside study files import."""

from shapesplines.studies.data.truths import TRUTHS, Truth, cubic, dip, exponential, logistic, step

__all__ = ["TRUTHS", "Truth", "cubic", "dip", "exponential", "logistic", "step"]
