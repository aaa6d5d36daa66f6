"""An unknown spline, whose values and penalties are cvxpy expressions in the user's units."""

from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from shapesplines.methods.settings import whole_number
from shapesplines.sample import as_vector
from shapesplines.scales import LINEAR, Scale
from shapesplines.shapes import periodicity
from shapesplines.solvers.reference.statement import affine
from shapesplines.splines.penalties import linear_penalty_rows, roughness_rows
from shapesplines.splines.space import Space


class Curve:
    """The spline g that `CustomSpline` passes to `penalty` and `constraints`.

    Every method gives a cvxpy expression, in the units of the data.
    """

    def __init__(self, space: Space, z: Any, scale: Scale = LINEAR) -> None:
        self._space = space
        self._mesh = space.mesh
        self._z = z
        self._scale = scale

    @property
    def knots(self) -> np.ndarray:
        """The knots, with both ends."""
        return self._scale.from_axis(self._mesh.knots).copy()

    def __call__(self, x: ArrayLike, nu: int = 0) -> Any:
        """Give the values of g, or of its derivative `nu`, at each x between the end knots."""
        places = np.array(self._scale.to_axis(as_vector(x, "x")))
        knots = self._mesh.knots
        if ((places < knots[0]) | (places > knots[-1])).any():
            first, last = self.knots[[0, -1]]
            raise ValueError(f"g is known from {first:g} to {last:g} only, its end knots")
        values = self._unit(nu) * affine(self._mesh.rows(places, nu), self._z)
        return values if nu else values + self._mesh.units.y_centre

    def roughness(self, nu: int = 2) -> Any:
        """Give the integral of the square of derivative `nu`: the penalty of `SCSS`."""
        unit = self._unit(nu) ** 2 * self._mesh.units.x_scale
        return unit * cp.sum_squares(affine(roughness_rows(self._mesh, nu), self._z))

    def variation(self) -> Any:
        """Give the total variation of g', for degree 1: the penalty of `QuantileSpline`."""
        if self._mesh.degree != 1:
            raise ValueError(f"variation() needs degree = 1, not {self._mesh.degree}")
        closed = periodicity(self._space.shapes) is not None
        rows = linear_penalty_rows("tv", self._mesh, closed)
        return self._unit(1) * cp.norm1(affine(rows, self._z)) if rows.size else cp.Constant(0.0)

    def max_curvature(self) -> Any:
        """Give ``max |g''|``, for degree 2 or 3: the penalty of `COBS`."""
        return self._unit(2) * cp.norm_inf(affine(self._mesh.rows(self._mesh.knots, 2), self._z))

    def _unit(self, nu: int) -> float:
        """Give the size of a derivative that is 1 to the solver."""
        if whole_number(nu, "nu", 0) > self._mesh.degree:
            raise ValueError(
                f"derivative {nu} needs a spline of degree {nu} or more, not {self._mesh.degree}"
            )
        return self._mesh.units.y_scale / self._mesh.units.x_scale**nu
