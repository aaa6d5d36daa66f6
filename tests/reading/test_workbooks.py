import datetime

import openpyxl
import pytest

from shapesplines.reading import observations
from shapesplines.reading.observations import FileFormat, read_observations

TABLE = [["x", "y"], [1, 1.234], [2, 5]]


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return write


def test_a_table_may_start_anywhere_and_hold_numbers_as_text(workbook):
    rows = [["Survey"], [], [None, "x", "y"], [None, 1, 1.234], [None, 2, " 2,5"], [None, 3]]
    notes = []
    found = read_observations(workbook(Data=rows), notes=notes)
    assert found.y.tolist() == [1.234, 2.5]
    assert "Left out 1 row with a missing value (line 6)." in notes


def test_a_mostly_empty_last_column_hides_nothing(workbook):
    rows = [["x", "y", "w"], [1, 2], [2, 3], [3, 4, 9], [4, 5]]
    assert read_observations(workbook(Data=rows), "x", "w").y.tolist() == [9]


def test_date_cells(workbook):
    rows = [["when", "y"], [datetime.date(1970, 1, 2), 1], [datetime.datetime(1970, 2, 1, 12), 2]]
    found = read_observations(workbook(Data=rows))
    assert found.x_is_date
    assert found.x.tolist() == [1, 31.5]


def test_the_only_sheet_with_a_table_is_read(workbook):
    notes = []
    found = read_observations(workbook(About=[["Made in", 2020]], Data=TABLE), notes=notes)
    assert found.y.tolist() == [1.234, 5]
    assert notes == ["Read the sheet 'Data'."]


def test_two_tables_need_the_option(workbook):
    path = workbook(Old=TABLE, New=[["x", "y"], [7, 8]])
    with pytest.raises(ValueError, match=r"'Old', 'New'.*--sheet"):
        read_observations(path)
    assert read_observations(path, file_format=FileFormat(sheet="new")).x.tolist() == [7]
    with pytest.raises(ValueError, match="no sheet 'Newer'"):
        read_observations(path, file_format=FileFormat(sheet="Newer"))


def test_a_truncated_workbook_is_named(workbook):
    path = workbook(Data=TABLE)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(ValueError, match="not a readable xlsx"):
        read_observations(path)


def test_the_size_limit_counts_the_unpacked_workbook(workbook, monkeypatch):
    path = workbook(Data=TABLE)
    monkeypatch.setattr(observations, "MAX_BYTES", path.stat().st_size)
    with pytest.raises(ValueError, match="limit"):
        read_observations(path)


@pytest.mark.parametrize(
    "extras",
    [
        {0: ["checked by AB"]},
        {1: ["new"], 2: ["old"], 3: ["old"]},
        {1: [None, "slope", 2.5, 0.1], 2: [None, "intercept", 7, 0.3]},
        {5: [], 6: ["Measured on", datetime.date(2020, 1, 5)]},
        {5: ["Plot 3 was flooded", None, "see the diary"]},
        {5: ["Total", "=SUM(B2:B5)"]},
        {2: ["=A3*B3"]},
    ],
)
@pytest.mark.parametrize("columns", [(), ("dose", "yield")])
def test_remarks_beside_or_under_the_table_change_nothing(extras, columns, workbook):
    rows = [["dose", "yield"], [1, 10], [2, 14], [3, 17], [4, 19], [], []]
    path = workbook(Data=[row + extras.get(i, []) for i, row in enumerate(rows)])
    assert read_observations(path, *columns).y.tolist() == [10, 14, 17, 19]


def test_one_formula_without_a_value_is_not_a_missing_value(workbook):
    with pytest.raises(ValueError, match=r"no saved values.*line 4"):
        read_observations(workbook(Data=[*TABLE, [3, "=B3+1"]]))


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        ([datetime.time(8), datetime.time(9, 30)], [8, 9.5]),
        ([datetime.timedelta(hours=2), datetime.timedelta(hours=26.51)], [2, 26.51]),
    ],
)
def test_time_cells(cells, hours, workbook):
    path = workbook(Data=[["when", "y"], *([cell, 1] for cell in cells)])
    assert read_observations(path).x.tolist() == pytest.approx(hours)


def test_years_can_be_headings(workbook):
    path = workbook(Data=[["country", 1990, 2020], ["A", 10, 11], ["B", 14, 15]])
    assert read_observations(path).names == {"x": "1990", "y": "2020"}


@pytest.mark.parametrize("rows", [[["x;y"], ["1;2"]], [[1, 2, 3], [4, 5, 6]], []])
def test_advice_on_a_workbook_is_not_about_delimiters(rows, workbook):
    with pytest.raises(ValueError) as error:
        read_observations(workbook(Data=rows))
    assert "delimiter" not in str(error.value)
