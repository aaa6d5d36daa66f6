"""Files as people make them, through the whole command."""

from pathlib import Path

import pytest

FILES = Path(__file__).parent / "files"
DOSES = [1, 2, 3, 4, 5]
YIELDS = [10, 14, 17, 19, 20]
MONTHS = ["2020-01-01", "2020-02-01", "2020-03-01", "2020-04-01"]


@pytest.fixture
def fit(command):
    return lambda name, options="": command(f"fit '{FILES / name}' {options}")


@pytest.mark.parametrize(
    ("name", "options", "x", "y"),
    [
        (
            "rated_average.csv",
            "-x age -y fci",
            [1, 3, 6, 8, 10, 14, 15],
            [100, 95, 80, 74, 70, 52, 50],
        ),
        ("footer_statistics.csv", "-x dose -y yield", DOSES, YIELDS),
        ("footer_statistics.csv", "--keep-lines 7 --skip-lines 8-", [*DOSES, 3], [*YIELDS, 16]),
        ("years_as_names.csv", "-x 1990 -y 2020", [10, 14, 17, 19], [11, 15, 18, 20]),
        ("years_as_names.csv", "", [10, 14, 17, 19], [11, 15, 18, 20]),
        ("years_as_names.csv", "--header none", [1990, 10, 14, 17, 19], [2020, 11, 15, 18, 20]),
        ("hash_ids.csv", "-x dose -y yield", DOSES[:4], YIELDS[:4]),
        ("hash_ids.csv", "", DOSES[:4], YIELDS[:4]),
        ("remark.xlsx", "-x dose -y yield", DOSES, YIELDS),
        ("remark.xlsx", "", DOSES, YIELDS),
        ("clock_times.csv", "", ["08:00", "09:30", "11:00", "12:15"], [1, 2, 4, 5]),
        ("months.csv", "", MONTHS, [1, 2, 4, 5]),
    ],
)
def test_the_rows_that_are_fitted(name, options, x, y, fit):
    table = fit(name, f"{options} --lam 1").table
    assert table.iloc[:, 0].tolist() == x
    assert table.iloc[:, 1].tolist() == y


def test_a_footer_is_named_with_the_option_that_keeps_it(fit):
    assert (
        "Skipped 3 lines of summary statistics (lines 7, 8, 9): 'Mean', 'SD', 'Median'. "
        "To fit them, give --keep-lines 7-9."
    ) in fit("footer_statistics.csv", "--lam 1").err


def test_formulas_without_values_are_named(fit):
    result = fit("formulas.xlsx")
    assert result.status == 1
    assert "formulas in column 'y' have no saved values" in result.err
    assert "delimiter" not in result.err


def test_times_serve_in_constraints_and_predictions(fit, command):
    assert fit("clock_times.csv", "--lam 1 --point 10:30=3.25 --save fit.json").status == 0
    table = command("predict fit.json --at 10:30 10.5").table
    assert table["time (hours)"].tolist() == [10.5, 10.5]
    assert table["fit"].tolist() == pytest.approx([3.25, 3.25])


@pytest.mark.parametrize(
    "option", ["--skip-lines 5-3", "--keep-lines x", "--header 0", "--header 99"]
)
def test_a_wrong_line_number_is_named(option, fit):
    result = fit("hash_ids.csv", option)
    assert result.status == 1
    assert option.split()[0] in result.err
