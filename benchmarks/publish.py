"""Put the last run's ratios and figure into the docs: ``python -m benchmarks.publish``."""

import shutil
import sys
from pathlib import Path

import pandas as pd

from benchmarks.processes import RESULTS, ROOT
from benchmarks.report import number
from shapesplines.files import write_text
from shapesplines.studies.reporting.tables import to_markdown

START, END = "<!-- results: start -->", "<!-- results: end -->"


def ratios(results: pd.DataFrame) -> pd.DataFrame:
    """Give a row for each kind of work: how many times faster it is than its fastest peer."""
    timed = results.dropna(subset=["seconds", "peer_seconds", "peer"])
    fastest = timed.loc[timed.groupby(["work", "n"], sort=False).peer_seconds.idxmin()]
    rows = [
        {
            "work": work,
            "rows": " / ".join(f"{int(n):,}" for n in part.n),
            "our CPU ms": " / ".join(number(1000 * seconds) or "" for seconds in part.seconds),
            "fastest peer": " / ".join(part.peer.unique()),
            "times faster": " / ".join(number(x) or "" for x in part.peer_seconds / part.seconds),
        }
        for work, part in fastest.groupby("work", sort=False)
    ]
    return pd.DataFrame(rows)


def publish(results: Path, page: Path) -> None:
    before, rest = page.read_text("utf-8").split(START)
    _, after = rest.split(END)
    conditions = (results / "speed.md").read_text("utf-8").splitlines()[0]
    text = f"{to_markdown(ratios(pd.read_csv(results / 'speed.csv')))}\n{conditions}\n"
    if (results / "speed.png").exists():
        shutil.copyfile(results / "speed.png", page.with_name("speed.png"))
        text = f"![CPU time against the number of rows, beside the peers](speed.png)\n\n{text}"
    write_text(page, f"{before}{START}\n{text}{END}{after}")


if __name__ == "__main__":
    if not (RESULTS / "speed.md").exists():
        sys.exit("There are no results to publish; run make bench first.")
    publish(RESULTS, ROOT / "docs/speed.md")
