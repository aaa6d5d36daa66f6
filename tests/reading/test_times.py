import numpy as np
import pytest

from shapesplines.reading.dates import format_dates
from shapesplines.reading.times import format_times


def table(cells):
    return "when;y\n" + "".join(f"{cell};{i * i}\n" for i, cell in enumerate(cells.split("|")))


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        ("08:00|9:30|23:45", [8, 9.5, 23.75]),
        ("12:30 AM|12:00 pm|1:15 p.m.", [0.5, 12, 13.25]),
        ("0:00:36|26:30:00|100:00:00", [0.01, 26.5, 100]),
        ("08:00|09:30:36", [8, 9.51]),
        ("0:00:03,6|0:00:07.2", [0.001, 0.002]),
    ],
)
def test_times_count_in_hours(cells, hours, read):
    found, notes = read(table(cells))
    assert found.x.tolist() == pytest.approx(hours)
    assert "hours" in notes


def test_times_are_written_as_finely_as_needed():
    assert format_times(np.array([8.5, 26])) == ["08:30", "26:00"]
    assert format_times(np.array([8.5, 8.51])) == ["08:30:00", "08:30:36"]
    assert format_times(np.array([0.001])) == ["00:00:03.600"]


def test_y_may_be_a_duration(read):
    assert read("age,time\n30,3:30:00\n60,4:15:00\n")[0].y.tolist() == [3.5, 4.25]


def test_times_beside_two_columns_of_numbers_are_labels(read):
    assert read("at,dose,y\n08:00,1,5\n09:00,2,7\n")[0].x.tolist() == [1, 2]


def test_passing_midnight_is_pointed_out(read):
    assert (
        "Line 4, column 'when': '00:30' was read as earlier" in read(table("22:00|23:00|00:30"))[1]
    )


@pytest.mark.parametrize(
    "cells",
    [
        "01/2020|07/2020",
        "1-2020|7-2020",
        "2020-01|2020-07",
        "2020/01|2020/07",
        "2020M01|2020M07",
        "Jan 2020|Jul 2020",
        "Jan-20|Jul-20",
        "January-2020|July-2020",
        "2020 Jan|2020 Jul",
        "01JAN2020|01JUL2020",
        "2020Q1|2020Q3",
        "2020-Q1|2020 q3",
        "Q1 2020|Q3/2020",
        "1Q2020|3Q2020",
        "2020H1|2020H2",
    ],
)
def test_a_period_counts_as_its_first_day(cells, read):
    assert format_dates(read(table(cells))[0].x) == ["2020-01-01", "2020-07-01"]


def test_a_week_counts_as_its_monday(read):
    assert format_dates(read(table("2020-W01|2020W53"))[0].x) == ["2019-12-30", "2020-12-28"]


@pytest.mark.parametrize(
    ("cells", "form"), [("202001|202007", "%Y%m"), ("01.2020|07.2020", "%m.%Y")]
)
def test_months_that_are_also_numbers_need_the_format(cells, form, read):
    assert f"--date-format {form}" in read(table(cells))[1]
    found, _ = read(table(cells), date_format=form)
    assert format_dates(found.x) == ["2020-01-01", "2020-07-01"]


def test_names_of_months_count_from_one(read):
    assert read(table("Jan|February|Sept.|DEC|Total"))[0].x.tolist() == [1, 2, 9, 12]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("08:00|08:75|09:00", "Line 3.*not a time"),
        ("08:00|13:00 PM|09:00", "Line 3.*not a time"),
        ("59:30|1:02:10", "Line 2.*minutes and seconds"),
        ("2020Q1|2020Q5|2021Q1", "Line 3.*not a date"),
        ("01/2020|13/2020|02/2021", "Line 3.*not a date"),
        ("Jan|Fbe|Mar", "Line 3.*month"),
    ],
)
def test_faults_are_named(cells, message, read):
    with pytest.raises(ValueError, match=message):
        read(table(cells))
