"""From a solution in standard units to the fitted terms."""

from collections.abc import Sequence

import numpy as np

from shapesplines.methods.additive.building import BuiltTerm
from shapesplines.methods.additive.fitting import AdditiveFit
from shapesplines.methods.additive.terms import (
    Evidence,
    FactorTerm,
    FittedTerm,
    LinearTerm,
    SmoothTerm,
)
from shapesplines.programs.additive.blocks import Block, LinearBlock, SplineBlock
from shapesplines.shapes import Constraint
from shapesplines.splines.units import Units


def fitted_terms(
    built: Sequence[BuiltTerm], fit: AdditiveFit, y_scale: float, residual_df: float
) -> tuple[list[FittedTerm], float]:
    """Give the terms, and the worst violation of a shape, measured on the curves themselves."""
    residuals = y_scale * fit.residuals
    terms: list[FittedTerm] = []
    worst = 0.0
    for j, source in enumerate(built, start=1):
        block = fit.design.blocks[j]
        own = fit.design.slices[j]
        z = block.basis @ fit.solution.z[own]
        covariance = y_scale**2 * _with_mean(fit, j)
        errors = np.sqrt(covariance.diagonal()[1:])
        evidence = Evidence(block, covariance, residual_df, source.x, residuals)
        df = float(fit.uncertainty.df[j])
        term: FittedTerm
        if isinstance(block, SplineBlock):
            curve, violation = block.space.certified_curve(z)
            worst = max(worst, violation)
            place = fit.places.get(j)
            term = SmoothTerm(
                name=source.key,
                df_=df,
                spline_=curve,
                axis_=source.scale,
                knots_=source.scale.from_axis(block.space.mesh.knots),
                lam_=float(fit.lams[j]),
                penalty_=float(fit.penalties[j]),
                active_constraints_=_active(fit.loose.blocks[j], z),
                turning_point_=None if place is None else float(source.scale.from_axis(place)),
            )
        elif isinstance(block, LinearBlock):
            slope = float(y_scale * z[0] / block.spread)
            error = float(errors[0] / block.spread)
            term = LinearTerm(name=source.key, df_=df, coef_=slope, standard_error_=error)
        else:
            term = FactorTerm(
                name=source.key,
                df_=df,
                levels_=source.levels,
                coef_=y_scale * z,
                standard_error_=np.append(0.0, errors),
            )
        term.evidence = evidence
        terms.append(term)
    return terms, worst


def _active(block: Block, z: np.ndarray) -> tuple[Constraint, ...]:
    assert isinstance(block, SplineBlock)
    return tuple(dict.fromkeys(shape.stated for shape in block.space.active(z)))


def _with_mean(fit: AdditiveFit, j: int) -> np.ndarray:
    """Give the covariance of the mean of the linear predictor, and of block j's coefficients."""
    design = fit.design
    mapping = np.vstack([design.mean_row, np.eye(design.size)[design.slices[j]]])
    return mapping @ fit.uncertainty.covariance @ mapping.T


def intercept(fit: AdditiveFit, units: Units) -> tuple[float, float]:
    """Give the intercept and its standard error, with linear terms at zero and first levels."""
    row = np.zeros(fit.design.size)
    for block, own in zip(fit.design.blocks, fit.design.slices, strict=True):
        if isinstance(block, LinearBlock):
            row[own] = -block.centre / block.spread
    row[0] = 1.0
    value = units.y_centre + units.y_scale * row @ fit.solution.z
    return float(value), float(units.y_scale * np.sqrt(row @ fit.uncertainty.covariance @ row))
