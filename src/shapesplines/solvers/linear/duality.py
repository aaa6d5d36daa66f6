"""How far a vertex is from optimal and from feasible, for the true offsets and slopes."""

import numpy as np

from shapesplines.compiling import scalar_subroutine
from shapesplines.compiling.vectors import dot_rows
from shapesplines.solvers.linear.tableau import INFINITE_SLOPE, Tableau, apply_row
from shapesplines.solvers.problem import TOLERANCE
from shapesplines.splines.rows import Rows

# Near interpolation, a step that gains moves g by about the objective over a row's slope, which
# is at least 0.01 for any usual level and weights.
_STEP_OVER_OBJECTIVE = 100.0


@scalar_subroutine
def duality_gap(
    tableau: Tableau,
    z: np.ndarray,
    below: np.ndarray,
    above: np.ndarray,
    t: float,
    duals: np.ndarray,
) -> tuple[float, float]:
    """Fill in `duals`, and give the objective at z and its duality gap.

    The tableau's multipliers must be up to date.
    """
    rows, slopes = tableau.rows, tableau.slopes
    for i in range(duals.size):
        side = int(tableau.side[i] > 0)
        duals[i] = slopes[i, side, 0] + t * slopes[i, side, 1]
    # Stationarity: rounding in the edges leaves the multipliers out of balance, and so in doubt.
    imbalance = tableau.imbalance
    for column in range(z.size):
        imbalance[column] = tableau.gradient[0, column] + t * tableau.gradient[1, column]
    for j in range(tableau.basic.size):
        row = tableau.basic[j]
        y = tableau.multipliers[0, j] + t * tableau.multipliers[1, j]
        for w in range(rows.value.shape[1] if row >= 0 else 0):
            imbalance[rows.columns[row, w]] += y * rows.value[row, w]
    doubt = tableau.coordinates
    dot_rows(tableau.edges, doubt.size, imbalance, doubt)
    # Dual feasibility: each basic multiplier should lie between its row's slopes.
    of_terms = of_constraints = largest_share = 0.0
    for j in range(tableau.basic.size):
        row = tableau.basic[j]
        y = tableau.multipliers[0, j] + t * tableau.multipliers[1, j]
        excess = abs(y)
        slope = 0.0
        if row >= 0:
            duals[row] = y
            excess = max(max(y - above[row], -below[row] - y) + abs(doubt[j]), 0.0)
            slope = above[row] if y > 0 else below[row]
        # The excess is gained for each unit of step, and a step may move g by one.
        movement = 1.0
        for column in range(z.size if excess else 0):
            seen = min(tableau.column_weights[column], 1.0)
            movement = max(movement, seen * abs(tableau.edges[j, column]))
        if excess < slope:
            of_terms += excess / movement
            largest_share = max(largest_share, excess / slope)
        else:
            of_constraints += excess / movement
    # Complementary slackness: each row's cost should equal its multiplier times its residual.
    objective = gap = 0.0
    for i in range(duals.size):
        r = apply_row(rows, i, z) - rows.offset[i] if tableau.side[i] else 0.0
        cost = 0.0 if below[i] == INFINITE_SLOPE else max(above[i] * r, -below[i] * r)
        objective += cost
        gap += abs(cost - duals[i] * r)
    # Dividing all multipliers by 1 + largest_share would bring those of the terms into range.
    gap += min(of_terms, largest_share * objective)
    gap += of_constraints * min(_STEP_OVER_OBJECTIVE * objective, 1.0)
    return objective, min(gap, objective)


@scalar_subroutine
def breaks_a_constraint(rows: Rows, slopes: np.ndarray, z: np.ndarray) -> bool:
    """Tell whether z breaks a constraint by more than rounding explains; those rows come last."""
    for i in range(rows.offset.size - 1, -1, -1):
        if slopes[i, 0, 0] != -INFINITE_SLOPE:
            break
        size = abs(rows.value[i, 0] * z[rows.columns[i, 0]])
        if apply_row(rows, i, z) - rows.offset[i] < -TOLERANCE / 2 * max(size, 1.0):
            return True
    return False
