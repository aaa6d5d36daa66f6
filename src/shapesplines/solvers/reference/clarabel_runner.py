"""Run Clarabel on a cvxpy problem, and judge its answer independently of its status.

Clarabel measures residuals relative to the largest unknown. A rough spline's curvature may be a
million times its values, and "Solved" then comes with an objective that is far too high. So the
residuals are weighed here one by one, and the unknowns rescaled until they pass.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np

from shapesplines.solvers.problem import TARGET, TOLERANCE, Infeasible, SolverFailure

_TIGHT = {"tol_feas": 1e-12, "max_iter": 150}
# More iterative refinement undoes the regularisation that a user's loss may need.
_REFINED = {
    "iterative_refinement_max_iter": 50,
    "iterative_refinement_reltol": 1e-16,
    "iterative_refinement_abstol": 1e-16,
    "iterative_refinement_stop_ratio": 1.1,
}
# No one setting suits every problem.
_SETTINGS: tuple[dict[str, Any], ...] = (
    {"static_regularization_constant": 1e-12},
    {"static_regularization_constant": 1e-10, "equilibrate_enable": False},
    {},
    _REFINED,
    _REFINED | {"static_regularization_constant": 1e-7, "max_step_fraction": 0.9},
    {"static_regularization_constant": 1e-13, "equilibrate_enable": False},
    {"static_regularization_constant": 1e-11, "max_step_fraction": 0.9},
)
# Each setting gets a second try, by when the unknowns may have been rescaled.
_ATTEMPTS = 2 * len(_SETTINGS)
# No solution in standard units is larger than the first; beyond the second, Clarabel has diverged.
_LARGEST_SOLUTION = 1e9
_DIVERGED = 1e15
# An answer with a violation and a relative gap below these at least shows the solution's size.
_ROUGH_VIOLATION = 1e-5
_ROUGH_GAP = 100


def minimise(objective: Any, stated: list[Any], floor: float) -> float:
    """Solve a cvxpy problem accurately or raise; give the gap, relative to at least `floor`."""
    import cvxpy as cp

    problem = cp.Problem(cp.Minimize(objective), stated)
    data, chain, inverse = problem.get_problem_data(cp.CLARABEL, solver_opts={})
    columns = np.ones(data["c"].size)
    smallest = np.inf
    for attempt in range(_ATTEMPTS):
        scaled, rows = _rescaled(data, columns)
        options = (
            _TIGHT
            | {"tol_gap_abs": TARGET * floor, "tol_gap_rel": TARGET * min(0.1, 10 * floor)}
            | _SETTINGS[attempt % len(_SETTINGS)]
        )
        raw = chain.solve_via_data(problem, scaled, solver_opts=options)
        status = str(raw.status)
        x = np.array(raw.x)
        s = np.array(raw.s)
        z = np.array(raw.z)
        if "PrimalInfeasible" in status:
            # A stall can end in this status too. Farkas's certificate rules out all x below reach.
            reach = -(scaled["b"] @ z) / (np.abs(scaled["A"].T @ z).sum() + 1e-300)
            if reach > _LARGEST_SOLUTION:
                raise Infeasible("Clarabel found the constraints infeasible")
        if "Infeasible" in status or not np.abs(x).max() < _DIVERGED:
            continue
        gap, violation = _errors(scaled, x, s, z, rows)
        gap /= max(abs(raw.obj_val), floor)
        if max(gap, violation) < smallest:
            smallest = max(gap, violation)
            best_gap = gap
            times = {"solve_time": raw.solve_time, "iterations": raw.iterations}
            best = SimpleNamespace(
                status="Solved", obj_val=raw.obj_val, x=x * columns, z=z * rows, **times
            )
            if gap < TOLERANCE / 2 and violation < TOLERANCE / 10:
                break
        if violation < _ROUGH_VIOLATION and gap < _ROUGH_GAP:
            columns = np.maximum(np.abs(x * columns), 1.0)
    if smallest > TOLERANCE:
        raise SolverFailure(
            f"Clarabel came no closer to the optimum than {smallest:.1e} ({status})"
        )
    problem.unpack_results(best, chain, inverse)
    return best_gap


def _rescaled(data: dict[str, Any], columns: np.ndarray) -> tuple[dict[str, Any], np.ndarray]:
    """Measure the unknowns in new units, and shrink each linear row that has grown by it."""
    from scipy.sparse import diags_array

    rows = np.ones(data["b"].size)
    if (columns == 1).all():
        return data, rows
    matrix = data["A"] @ diags_array(columns)
    linear = data["dims"].zero + data["dims"].nonneg
    if linear:
        rows[:linear] = 1 / np.maximum(abs(matrix).max(axis=1).toarray().ravel()[:linear], 1.0)
    scaled = {
        "A": (diags_array(rows) @ matrix).tocsc(),
        "b": rows * data["b"],
        "c": columns * data["c"],
    }
    if "P" in data:
        scaled["P"] = (diags_array(columns) @ data["P"] @ diags_array(columns)).tocsc()
    return data | scaled, rows


def _errors(
    data: dict[str, Any], x: np.ndarray, s: np.ndarray, z: np.ndarray, rows: np.ndarray
) -> tuple[float, float]:
    """Give the gap, with all that the residuals could hide, and the largest relative residual."""
    matrix = data["A"]
    primal = np.abs(matrix @ x + s - data["b"])
    dual = np.abs(data["c"] + matrix.T @ z + (data["P"] @ x if "P" in data else 0.0))
    gap = abs(s @ z) + dual @ np.maximum(np.abs(x), 1.0) + primal @ np.abs(z)
    return float(gap), float((primal / np.maximum(abs(matrix) @ np.abs(x), rows)).max(initial=0.0))
