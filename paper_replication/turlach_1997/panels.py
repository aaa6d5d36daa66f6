"""The pair of panels, curves and their slopes, that Figs. 2.1 and 3.3 to 3.5 are made of."""

from paper_replication.curves import fine_grid, rug, scatter
from shapesplines.plots import style


def draw_stage(axes, x, y, curves, title, labels):
    """Draw `curves`, a mapping of label to (spline, look); `labels` name x, g and g'."""
    left, right = axes
    scatter(left, x, y, labels[:2])
    grid = fine_grid(x)
    for label, (spline, look) in curves.items():
        left.plot(grid, spline(grid), **style.line(look), label=label)
        right.plot(grid, spline(grid, 1), **style.line(look))
    right.axhline(0, color="0.5", linestyle="--", linewidth=0.8)
    for ax in axes:
        rug(ax, x)
    right.set(xlabel=labels[0], ylabel=labels[2])
    left.set_title(title, loc="left")


def rounds(model) -> int:
    """How often constraints were added after the free fit and the constraints at the knots."""
    return max(len(model.stages_) - 2, 0)
