"""scikit-learn's estimator protocol, without the import of scikit-learn.

That import takes longer than this package's own and a first fit together, and every job of a
simulation would pay it. ``clone``, ``Pipeline`` and ``GridSearchCV`` ask only for these methods.
"""

import inspect
from functools import cache
from typing import Any, Self

from numpy.typing import ArrayLike


class Regressor:
    """A regressor whose constructor only stores its arguments."""

    @classmethod
    @cache
    def _defaults(cls) -> dict[str, Any]:
        parameters = inspect.signature(cls).parameters
        return {name: parameter.default for name, parameter in parameters.items()}

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Give the constructor's arguments."""
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self, **parameters: Any) -> Self:
        """Change some of the constructor's arguments."""
        valid = self._defaults()
        for name in parameters.keys() - valid.keys():
            raise ValueError(
                f"{type(self).__name__} has no parameter {name!r}, only {', '.join(valid)}"
            )
        vars(self).update(parameters)
        return self

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Give the coefficient of determination of the predictions."""
        from sklearn.metrics import r2_score

        predicted = self.predict(X)  # type: ignore[attr-defined]
        return float(r2_score(y, predicted, sample_weight=sample_weight))

    def __repr__(self) -> str:
        defaults = self._defaults()
        shown = (
            f"{name}={value!r}"
            for name, value in self.get_params(deep=False).items()
            if repr(value) != repr(defaults[name])
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, RegressorTags, Tags, TargetTags

        return Tags(
            estimator_type="regressor",
            target_tags=TargetTags(required=True),
            regressor_tags=RegressorTags(),
            input_tags=InputTags(one_d_array=True),
        )


def unfitted_copy(model: Any, **changes: Any) -> Any:
    """Make a new estimator with the same parameters, apart from `changes`."""
    return type(model)(**(model.get_params(deep=False) | changes))


def is_fitted(model: Any, attribute: str = "spline_") -> bool:
    """Tell whether `fit` has set an attribute, which is scikit-learn's test too."""
    return attribute in vars(model)


def require_fitted(model: Any, attribute: str = "spline_") -> None:
    """Raise scikit-learn's `NotFittedError` unless `model` has been fitted."""
    if not is_fitted(model, attribute):
        from sklearn.exceptions import NotFittedError

        raise NotFittedError(f"this {type(model).__name__} is not fitted yet; call fit first")
