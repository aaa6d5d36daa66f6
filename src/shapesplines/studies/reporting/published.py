"""Table 1 of Chan et al. (2020), for a study that extends their simulation."""

import numpy as np
import pandas as pd

from shapesplines.files import replication_root
from shapesplines.studies.data.truths import TRUTHS
from shapesplines.studies.definition.study import Study
from shapesplines.studies.definition.study_file import shipped_studies
from shapesplines.studies.definition.yaml_files import read_yaml
from shapesplines.studies.reporting.cells import Cell

TITLE = "Table 1 of Chan et al. (2020)"
CAPTION = (
    "Mean squared error at the data, times 100, with its standard error in brackets. Compare your "
    "method with the obtained rows, which share its data sets and its score. The published "
    "columns appear not to be on one scale; the report on Chan et al. gives the evidence."
)
KEY_COLUMNS = ("Example", "Error", "Source")

_EXAMPLES = {name: number for number, name in enumerate(TRUTHS, start=1)}
_PRINTED_SCALE = 100
_CELL = ["example", "error", "method"]


def beside_published(study: Study, summary: pd.DataFrame) -> pd.DataFrame | None:
    """Return the cells of the paper's scenarios, or None if the study has none of them."""
    chan = shipped_studies().get("chan")
    if str(chan) not in study.settings.get("ancestors", ()) or study.has_real_data:
        return None
    assert chan is not None
    factors = {"design": ["uniform"], "tau": ["mean"], **read_yaml(chan)["scenarios"]}
    # The labels are not enough: a study may give a built-in's name to something else.
    unchanged = [
        item.scenario.number
        for item in study.definitions
        if all(item.scenario.labels[factor] in values for factor, values in factors.items())
        and item.entries
        == [{"use": item.scenario.labels[kind]} for kind in ("truth", "error", "design")]
    ]
    if not unchanged:
        return None
    rows = summary[summary["scenario"].isin(unchanged)]
    obtained = rows.assign(
        example=rows["truth"].map(_EXAMPLES),
        mspe_x100=_PRINTED_SCALE * rows["mspe"],
        se_x100=_PRINTED_SCALE * rows["mspe_se"],
    )
    published = pd.read_csv(replication_root() / "paper_replication/chan_2020/table1_published.csv")
    published = published.rename(
        columns={"mspe_x100": "published_x100", "se_x100": "published_se_x100"}
    )
    columns = [*_CELL, "mspe_x100", "se_x100", "n_ok", "n_failed"]
    return obtained[columns].merge(published, on=_CELL, how="left")


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Return the paper's layout, with a published row below each obtained one."""
    lines = []
    for (example, error), cells in table.groupby(["example", "error"], sort=False):
        obtained = map(_cell, cells["mspe_x100"], cells["se_x100"], cells["n_failed"])
        published = map(_cell, cells["published_x100"], cells["published_se_x100"])
        lines.append([example, error, "obtained", *obtained])
        lines.append([example, error, "published", *published])
    return pd.DataFrame(lines, columns=[*KEY_COLUMNS, *table["method"].unique()])


def _cell(mean: float, error: float, failed: int = 0) -> Cell:
    parts = [] if np.isnan(mean) else [f"{mean:.2f}"]
    parts += [] if np.isnan(error) else [f"({error:.2f})"]
    parts += [f"{failed} failed"] if failed else []
    return Cell(" ".join(parts) or "--")
