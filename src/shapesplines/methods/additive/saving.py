"""The entries of a saved additive fit; ``docs/additive-models.md`` lists them."""

import os
from collections.abc import Hashable
from dataclasses import fields
from numbers import Integral
from typing import Any

import numpy as np

from shapesplines.losses.families import FAMILIES
from shapesplines.methods.additive.specification import Smooth
from shapesplines.methods.additive.terms import FactorTerm, FittedTerm, LinearTerm, SmoothTerm
from shapesplines.methods.settings import one_of
from shapesplines.output import saving
from shapesplines.scales import LogScale

_NUMBERS = ("intercept_error", "objective", "loss", "df", "dispersion", "gap", "violation")


def write(model: Any, path: str | os.PathLike[str]) -> None:
    """Write the terms, the settings and the results, but not the data."""
    results = {name: getattr(model, f"{name}_") for name in (*_NUMBERS, "n_rows", "solver")}
    stated = model.terms or {}
    terms = zip(model.terms_.items(), model.positions_, strict=True)
    document = {
        "method": "AdditiveSpline",
        "parameters": {"family": model.family, "tau": model.tau, "solver": model.solver},
        "columns": None if model.columns_ is None else [_name(key) for key in model.columns_],
        "n_columns": model.n_features_in_,
        "y_name": model.y_name_,
        "has_offset": model.has_offset_,
        "results": results,
        "intercept": model.intercept_,
        "terms": [
            {"name": _name(key), "position": position, "kind": term.kind, "df": term.df_}
            | _entries(term, stated.get(key, Smooth()))
            for (key, term), position in terms
        ],
    }
    saving.write_document(document, path)


def _name(key: Hashable) -> str | int:
    if not isinstance(key, str | Integral):
        raise ValueError(f"a saved fit needs columns named by text or whole numbers, not {key!r}")
    return key if isinstance(key, str) else int(key)


def _entries(term: Any, stated: Any) -> dict[str, Any]:
    if isinstance(term, SmoothTerm):
        return {
            "settings": {field.name: getattr(stated, field.name) for field in fields(Smooth)},
            "lam": term.lam_,
            "penalty": term.penalty_,
            "active_constraints": term.active_constraints_,
            "turning_point": term.turning_point_,
            "log_zero": term.axis_.zero if isinstance(term.axis_, LogScale) else None,
            "knots": term.knots_,
        } | saving.spline_entries(term.spline_)
    levels = {"levels": term.levels_} if isinstance(term, FactorTerm) else {}
    return levels | {"coef": term.coef_, "standard_error": term.standard_error_}


def restore(model: Any, document: dict[str, Any]) -> Any:
    """Give a new `model` the settings and the fit of a saved one."""
    model.set_params(**document["parameters"])
    one_of(model.family, "family", tuple(FAMILIES))
    model.terms = {}
    model.terms_ = {}
    for entry in document["terms"]:
        key = _name(entry["name"])
        model.terms[key], model.terms_[key] = _term(key, entry)
    model.positions_ = [int(entry["position"]) for entry in document["terms"]]
    names = document["columns"]
    model.columns_ = None if names is None else [_name(key) for key in names]
    model.n_features_in_ = int(document["n_columns"]) if names is None else len(names)
    inside = all(0 <= position < model.n_features_in_ for position in model.positions_)
    if not inside or not 0 < len(model.terms_) == len(model.positions_):
        raise ValueError("the terms do not match the columns")
    model.intercept_ = float(saving.finite(document, "intercept"))
    model.y_name_ = None if document["y_name"] is None else str(document["y_name"])
    model.has_offset_ = bool(document["has_offset"])
    results = document["results"]
    for name in _NUMBERS:
        setattr(model, f"{name}_", float(results[name]))
    model.n_rows_ = int(results["n_rows"])
    model.solver_ = str(results["solver"])
    return model


def _term(key: Hashable, entry: dict[str, Any]) -> tuple[Smooth | str, FittedTerm]:
    kind = one_of(entry["kind"], "a term's kind", ("smooth", "linear", "factor"))
    df = float(entry["df"])
    if kind == "smooth":
        stated = Smooth(**{name: saving.decode(item) for name, item in entry["settings"].items()})
        spline = saving.spline_of(entry)
        if spline.c.ndim != 2:
            raise ValueError(f"the term for {key!r} has several curves")
        place = entry["turning_point"]
        return stated, SmoothTerm(
            name=key,
            df_=df,
            spline_=spline,
            axis_=saving.saved_scale(entry, stated.x_scale),
            knots_=saving.finite(entry, "knots"),
            lam_=float(entry["lam"]),
            penalty_=float(entry["penalty"]),
            active_constraints_=tuple(saving.decode(entry["active_constraints"])),
            turning_point_=None if place is None else float(place),
        )
    coef = saving.finite(entry, "coef")
    errors = np.array(entry["standard_error"], dtype=float)
    if kind == "linear":
        return kind, LinearTerm(name=key, df_=df, coef_=float(coef), standard_error_=float(errors))
    levels = list(dict.fromkeys(entry["levels"]))
    if not coef.shape == errors.shape == (len(levels),):
        raise ValueError(f"the factor {key!r} needs one coefficient for each level")
    return kind, FactorTerm(name=key, df_=df, levels_=levels, coef_=coef, standard_error_=errors)
