"""An additive fit in a few lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr, stdtr

from shapesplines.losses.families import FAMILIES
from shapesplines.methods.additive.specification import Smooth
from shapesplines.methods.additive.terms import FactorTerm, LinearTerm, SmoothTerm
from shapesplines.shapes import parse_shape


def summarise(model: Any) -> str:
    """Describe the model, its coefficients, its smooth terms and its certificate."""
    family = FAMILIES[model.family]
    target = f"{model.family} family, {family.link} link"
    loss = f"deviance {model.loss_:.6g}, dispersion {model.dispersion_:.4g}"
    if model.tau is not None:
        target = f"quantile {model.tau:g}"
        loss = f"loss {model.loss_:.6g}"
    of = f" of {model.y_name_}" if model.y_name_ else ""
    offset = ", with an offset" if model.has_offset_ else ""
    parts = [
        f"AdditiveSpline{of}: {target}, {model.n_rows_:,} rows{offset}",
        _coefficients(model, family.known_dispersion),
        _smooth_terms(model),
        f"df {model.df_:.2f}, {loss}, objective {model.objective_:.6g}\n"
        f"gap {model.gap_:.1e}, violation {model.violation_:.1e} ({model.solver_})",
    ]
    return "\n\n".join(filter(None, parts))


def _coefficients(model: Any, known_dispersion: bool) -> str:
    estimates = [("intercept", model.intercept_, model.intercept_error_)]
    for key, term in model.terms_.items():
        if isinstance(term, LinearTerm):
            estimates.append((str(key), term.coef_, term.standard_error_))
        elif isinstance(term, FactorTerm):
            first = term.levels_[0]
            names = [f"{key}: {level} - {first}" for level in term.levels_]
            estimates += list(zip(names, term.coef_, term.standard_error_, strict=True))[1:]
    rows = [["coefficient", "estimate", "std. error", "z" if known_dispersion else "t", "p"]]
    for name, estimate, error in estimates:
        ratio = estimate / error if error > 0 else np.nan
        left = model.n_rows_ - model.df_
        tail = ndtr(-abs(ratio)) if known_dispersion else stdtr(left, -abs(ratio))
        rows.append([name, f"{estimate:.5g}", f"{error:.4g}", f"{ratio:.2f}", f"{2 * tail:.2g}"])
    return _table(rows, text_columns=1)


def _smooth_terms(model: Any) -> str:
    rows = [["term", "shape", "df", "lam", "knots"]]
    for key, term in model.terms_.items():
        if not isinstance(term, SmoothTerm):
            rows.append([str(key), term.kind, f"{term.df_:.2f}", "", ""])
            continue
        stated = (model.terms or {}).get(key, Smooth())
        words = [
            repr(shape) + " (binds)" * (shape in term.active_constraints_)
            for shape in parse_shape(stated.shape)
        ] or ["smooth"]
        if term.turning_point_ is not None:
            words.append(f"turns at {term.turning_point_:.4g}")
        if stated.x_scale == "log":
            words.append("log axis")
        numbers = [f"{term.df_:.2f}", f"{term.lam_:.4g}", str(term.knots_.size)]
        rows.append([str(key), ", ".join(words), *numbers])
    return _table(rows, text_columns=2)


def _table(rows: Sequence[Sequence[str]], text_columns: int) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.ljust(width) if j < text_columns else cell.rjust(width)
            for j, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)
