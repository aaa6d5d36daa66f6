"""The splines on a mesh that have given shapes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.errors import ConvergenceError
from shapesplines.shapes import Constraint
from shapesplines.splines import certificate
from shapesplines.splines.conditions import Conditions, encode, ordering
from shapesplines.splines.curve import to_ppoly
from shapesplines.splines.mesh import Mesh


@dataclass(frozen=True)
class Space:
    """One or more splines, each with every shape, and each at or above the one before."""

    mesh: Mesh
    shapes: tuple[Constraint, ...]
    curves: int = 1

    @cached_property
    def _encoded(self) -> dict[Constraint, Conditions]:
        encoded = encode(self.shapes, self.mesh)
        if self.curves == 1:
            return encoded
        return {
            shape: Conditions.join([single.at_columns(start) for start in self.starts])
            for shape, single in encoded.items()
        }

    @property
    def starts(self) -> range:
        """Where each curve's coefficients begin."""
        size = self.mesh.layout.curve_size
        return range(0, self.curves * size, size)

    @cached_property
    def conditions(self) -> Conditions:
        """All that the coefficients must satisfy, apart from natural end conditions."""
        ordered = [ordering(self.mesh, self.shapes).at_columns(start) for start in self.starts[:-1]]
        return Conditions.join([*self._encoded.values(), *ordered])

    def with_knots(self, knots: np.ndarray) -> "Space":
        """Keep everything but the knots."""
        return replace(self, mesh=replace(self.mesh, knots=knots))

    def express(self, z: np.ndarray, mesh: Mesh) -> np.ndarray:
        """Rewrite the curves of z for another mesh; see `Mesh.express`."""
        if mesh is self.mesh:
            return z[: self.starts.stop]
        curves = z[: self.starts.stop].reshape(self.curves, -1)
        return np.concatenate([self.mesh.express(curve, mesh) for curve in curves])

    def violation(self, z: np.ndarray) -> float:
        """Measure how far z is from being splines of this space; see `certificate`."""
        curves = z[: self.starts.stop].reshape(self.curves, self.mesh.n_pieces, -1)
        return certificate.violation(self.mesh, curves, self.shapes)

    def breaches_of_segments(self, z: np.ndarray) -> np.ndarray:
        """Give, for each segment of one curve's `conditions`, the breach of its shape there."""
        width = self.mesh.degree + 1
        parts = [np.zeros(0)]
        for shape, conditions in self._encoded.items():
            if conditions.segments.size:
                on_pieces = certificate.breaches(
                    self.mesh, z.reshape(-1, width), shape, self.shapes
                )
                parts.append(on_pieces[conditions.segments.columns[:, 0] // width])
        return np.concatenate(parts)

    def active(self, z: np.ndarray) -> tuple[Constraint, ...]:
        """List the shapes whose limit the spline `z` reaches somewhere."""
        return tuple(
            shape for shape, part in self._encoded.items() if part.slack(z) < certificate.TOLERANCE
        )

    def certified_curve(self, z: np.ndarray) -> tuple[PPoly, float]:
        """Give the curve that a user is to get, and the violation measured on that very curve."""
        curve = self.curve(z)
        violation = certificate.violation_of_curve(self.mesh, curve, self.shapes)
        if not violation <= certificate.TOLERANCE:
            raise ConvergenceError(f"the curve found breaks its shapes by {violation:.1e}")
        return curve, violation

    def curve(self, z: np.ndarray) -> PPoly:
        """Give the spline `z` on the whole line, in the user's units."""
        return to_ppoly(self.mesh, z, self.shapes, self.curves)
