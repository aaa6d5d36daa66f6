"""Build a study's scenarios from the data sets that its file lists under `data`."""

import itertools
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shapesplines import datasets
from shapesplines.reading.layout import NO_HEADER
from shapesplines.reading.lines import Lines
from shapesplines.reading.observations import FileFormat, read_observations
from shapesplines.shapes import parse_shape
from shapesplines.studies.data.folds import CrossValidation
from shapesplines.studies.definition.digests import digest
from shapesplines.studies.definition.messages import located, unknown
from shapesplines.studies.definition.origins import DefinedScenario, Origins
from shapesplines.studies.definition.recipes import Recipe

_FORMAT_KEYS = ("encoding", "delimiter", "decimal", "date_format", "sheet")
# A column in which more of the cells are numbers is no factor: its other cells are faults.
_MOST_NUMBERS_IN_A_FACTOR = 0.5

_Columns = tuple[Any, np.ndarray, np.ndarray | None]


def build_cross_validations(
    settings: dict[str, Any], origins: Origins, notes: list[str]
) -> list[DefinedScenario]:
    """Return a scenario for each data set and level. `notes` receives what reading left out."""
    defined: list[DefinedScenario] = []
    folds = int(settings["folds"])
    for label, entry in settings["data"].items():
        place = f"data.{label}"
        remarks: list[str] = []
        with located(place):
            file = _locate(label, entry, origins.folder(place))
            x, y, weights = _read(file, label, entry, remarks)
            if y.size < folds:
                raise ValueError(f"{y.size} rows cannot be split into {folds} `folds`.")
            recipe = Recipe(entry.get("shape"), origins.folder(place))
            shape = parse_shape(recipe.build({})) if "shape" in entry else None
        notes += [f"{place}: {_with_keys(remark)}" for remark in remarks]
        levels = entry.get("tau", "mean")
        for tau in levels if isinstance(levels, list) else [levels]:
            scenario = CrossValidation(
                number=len(defined) + 1,
                labels={"data": label, "n": y.size, "tau": tau},
                shape=shape,
                grid_size=int(settings["grid"]),
                entropy=int(digest([settings["seed"], y.size, folds]), 16),
                x=x,
                y=y,
                weights=weights,
                folds=folds,
            )
            entries = [entry | {"tau": tau}]
            defined.append(DefinedScenario(scenario, entries, recipe.references, [file]))
    return defined


def _locate(label: str, entry: dict[str, Any], folder: Path) -> Path:
    if "file" in entry and "dataset" in entry:
        raise ValueError("give either `file` or `dataset`.")
    if "file" in entry:
        file = (folder / Path(entry["file"]).expanduser()).resolve()
        if not file.is_file():
            shipped = entry["file"] in datasets.NAMES
            hint = f" For the shipped data, write `dataset: {entry['file']}`." if shipped else ""
            raise ValueError(f"there is no file {file}.{hint}")
        return file
    name = entry.get("dataset", label)
    if name not in datasets.NAMES:
        raise ValueError(f"{unknown('dataset', name, datasets.NAMES)} Give `file` for your own.")
    try:
        datasets.load(name)
    except datasets.MissingData as error:
        raise ValueError(str(error)) from None
    return Path(str(datasets.locate(name)))


def _read(file: Path, label: str, entry: dict[str, Any], notes: list[str]) -> _Columns:
    if "file" not in entry:
        return _chosen_columns(datasets.load(entry.get("dataset", label)), entry, notes)
    file_format = _file_format(entry)
    try:
        if isinstance(entry["x"], list):
            return _chosen_columns(_read_frame(file, file_format), entry, notes)
        x, y, weights = (str(entry[key]) if key in entry else None for key in ("x", "y", "weights"))
        rows = read_observations(file, x, y, weights, file_format, notes)
    except OSError as error:
        raise ValueError(f"{file} cannot be read: {error.strerror}.") from error
    except ValueError as error:
        raise ValueError(_with_keys(str(error).strip())) from error
    return rows.x, rows.y, rows.weights


def _file_format(entry: dict[str, Any]) -> FileFormat:
    options = {key: entry[key] for key in _FORMAT_KEYS if key in entry}
    for key in entry.keys() & {"skip_lines", "keep_lines"}:
        with located(key):
            options[key] = Lines.parse(str(entry[key]))
    missing = entry.get("missing", [])
    return FileFormat(
        missing=list(map(str, missing if isinstance(missing, list) else [missing])),
        header_line=NO_HEADER if entry.get("header") == "none" else entry.get("header"),
        **options,
    )


def _with_keys(advice: str) -> str:
    """The reader's advice names options of the command line, which are keys here."""
    return re.sub(r"(?<= )--([a-z-]+)", lambda match: f"`{match[1].replace('-', '_')}`", advice)


def _read_frame(file: Path, form: FileFormat) -> pd.DataFrame:
    """Read a plain table, some of whose columns may be factors."""
    if form.header_line == NO_HEADER:
        raise ValueError("a file with several columns of x needs a header.")
    header_line = form.header_line or 1
    options: dict[str, Any] = {
        "skiprows": lambda index: index + 1 < header_line or index + 1 in form.skip_lines,
        "keep_default_na": False,  # "None" may be a level of a factor
        "na_values": ["", "NA", "NaN", *form.missing],
    }
    if file.suffix.lower() == ".xlsx":
        return pd.read_excel(file, sheet_name=form.sheet or 0, **options)
    encoding = form.encoding or "utf-8-sig"
    try:
        with file.open(encoding=encoding) as stream:
            header = next(itertools.islice(stream, header_line - 1, None), "")
        options["sep"] = form.delimiter or max(",;\t", key=header.count)
        options["skipinitialspace"] = True
        return pd.read_csv(file, decimal=form.decimal or ".", encoding=encoding, **options)
    except (UnicodeError, LookupError):
        raise ValueError(f"{file.name} is not {encoding} text; set `encoding`.") from None


def _chosen_columns(frame: pd.DataFrame, entry: dict[str, Any], notes: list[str]) -> _Columns:
    """Return x, y and the weights of the complete rows of positive weight."""
    frame = frame.rename(columns=lambda name: str(name).strip())
    several = isinstance(entry["x"], list)
    covariates = list(map(str, entry["x"] if several else [entry["x"]]))
    others = {role: str(entry[role]) for role in ("y", "weights") if role in entry}
    names = [*covariates, *others.values()]
    if len(set(names)) < len(names):
        raise ValueError("x, y and the weights must be different columns.")
    for name in names:
        if name not in frame:
            raise unknown("column", name, frame.columns)
    frame = frame[names].copy()
    for name in names:
        frame[name] = _checked_column(frame[name], may_be_factor=several and name in covariates)

    used = frame.notna().all(axis=1)
    if "weights" in others:
        if (frame[others["weights"]] < 0).any():
            raise ValueError(f"the column {others['weights']!r} has a negative weight.")
        used &= frame[others["weights"]] > 0
    if not used.all():
        notes.append(f"Left out {(~used).sum()} rows with a missing value or weight zero.")
    frame = frame[used].reset_index(drop=True)
    x = frame[covariates] if several else frame[covariates[0]].to_numpy(float)
    weights = frame[others["weights"]].to_numpy(float) if "weights" in others else None
    return x, frame[others["y"]].to_numpy(float), weights


def _checked_column(column: pd.Series, may_be_factor: bool) -> pd.Series:
    if column.dtype.kind == "M":  # in days, as the command line counts dates
        return (column - pd.Timestamp(0)) / pd.Timedelta(days=1)
    if column.dtype.kind in "biuf":
        if np.isinf(column).any():
            raise ValueError(f"the column {column.name!r} has an infinite value.")
        return column
    cells = column.dropna().astype(str)
    like_numbers = cells.str.fullmatch(r"\s*[-+]?[\d.,]*\d([eE][-+]?\d+)?\s*")
    if may_be_factor and like_numbers.mean() <= _MOST_NUMBERS_IN_A_FACTOR:
        return column
    faults = cells[pd.to_numeric(cells, errors="coerce").isna()]
    if len(faults):
        raise ValueError(
            f"{faults.iloc[0]!r} in the column {column.name!r} is not a number. Leave a missing "
            'value empty or write NA; for decimal commas, set `decimal: ","`.'
        )
    return pd.to_numeric(column)
