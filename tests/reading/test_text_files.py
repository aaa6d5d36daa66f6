import csv
import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shapesplines.reading import observations
from shapesplines.reading.observations import read_observations

X, Y = [0.5, 2.0, 1250.75], [-1.5, 3.0, 4.25]
CLEAN = "Größe,cost\n0.5,-1.5\n2,3\n1250.75,4.25\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


SAME_AS_CLEAN = {
    "clean": CLEAN,
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    },
    "stray byte": CLEAN.encode() + b"caf\xe9\n",
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   ").replace("\n", "\n  "),
    "semicolons and decimal commas": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "quoted decimal commas": 'Größe,cost\n"0,5","-1,5"\n2,3\n"1250,75","4,25"\n',
    "thousands points": EUROPEAN.replace("1250", "1.250"),
    "thousands commas": CLEAN.replace("1250.75", '"1,250.75"'),
    "thousands spaces": EUROPEAN.replace("1250", "1\u202f250"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "fortran exponent": CLEAN.replace("0.5,", "5.0D-01,"),
    "delimiter line": "sep=;\n" + EUROPEAN,
    "titles": "Survey of 2020\nExported,2021-01-05\nRows,3\n\n" + CLEAN,
    "padded title": "Survey;\n;\n" + EUROPEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "stray spaces": CLEAN.replace(",", " ,  ").replace("\n", " \n"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "letter case": CLEAN.replace("Größe,cost", "GRÖSSE,Cost"),
    "row index": ",Größe,cost\n0,0.5,-1.5\n1,2,3\n2,1250.75,4.25\n",
    "write.table": '"Größe" "cost"\n"1" 0.5 -1.5\n"2" 2 3\n"3" 1250.75 4.25\n',
    "savetxt": "# " + CLEAN.replace(",", " "),
    "remarks": 'Größe,cost,note\n0.5,-1.5,"a, b\nc"\n2,3\n1250.75,4.25,x\0\n',
    "comment": CLEAN.replace("2,3\n", "2,3\n#7,8\n"),
    "repeated header": CLEAN.replace("2,3\n", "2,3\nGröße,cost\n"),
    "totals and source": CLEAN + "Total,5.75\nSource: our survey\n",
    "totals beside names": "who,Größe,cost\na,0.5,-1.5\nb,2,3\nc,1250.75,4.25\nTotal,1253,5\n",
}


@pytest.mark.parametrize("columns", [(), ("Größe", "cost")], ids=["unnamed", "named"])
@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_every_form_gives_the_clean_values(form, columns, read):
    found, _ = read(SAME_AS_CLEAN[form], *columns)
    assert (found.x.tolist(), found.y.tolist()) == (X, Y)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    rows=st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1),
    delimiter=st.sampled_from(",;\t "),
    mark=st.sampled_from(".,"),
    header=st.booleans(),
)
def test_numbers_are_read_exactly_or_called_ambiguous(
    rows, delimiter, mark, header, tmp_path_factory
):
    text = io.StringIO()
    cells = [[repr(value).replace(".", mark) for value in row] for row in rows]
    csv.writer(text, delimiter=delimiter).writerows([["a", "b"]] * header + cells)
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    path.write_text(text.getvalue(), newline="")
    try:
        found = read_observations(path)
    except ValueError as error:
        assert "ambiguous" in str(error) or "date or a number" in str(error)
    else:
        assert list(zip(found.x, found.y, strict=True)) == rows


@pytest.mark.parametrize(
    ("content", "as_point", "as_comma"),
    [
        ('x,y\n1,"1,234"\n2,5\n', 1234, 1.234),
        ("x;y\n1;1,234\n2;5\n", 1234, 1.234),
        ("x;y\n1;1.234\n2;5\n", 1.234, 1234),
        ("x\ty\n1\t1.200\n2\t950\n", 1.2, 1200),
    ],
)
def test_a_mark_before_three_digits_needs_the_option(content, as_point, as_comma, read):
    with pytest.raises(ValueError, match=r"Line 2, column 'y'.*ambiguous.*--decimal"):
        read(content)
    assert read(content, decimal=".")[0].y[0] == as_point
    assert read(content, decimal=",")[0].y[0] == as_comma


def test_another_column_can_show_the_decimal_mark(read):
    assert read("x;y\n1,5;1,234\n2;5\n")[0].y[0] == 1.234


def test_whatever_is_left_out_is_counted(read):
    content = "Title\nx,y,w\n1,1,1\n2,,1\nNA,3,1\n4,4,0\n5,-999.0,1\n6,6,2\nSource: us\n"
    found, notes = read(content, None, None, "w", missing=["-999"])
    assert (found.x.tolist(), found.weights.tolist()) == ([1, 6], [1, 2])
    assert "3 rows with a missing value (lines 4, 5, 7)" in notes
    assert "1 row of weight zero (line 6)" in notes
    assert "above the data (line 1)" in notes
    assert "below the data (line 9)" in notes


def test_a_file_without_a_header_keeps_its_first_row(read):
    found, notes = read("1 2 3\n4 5 6\n", "3", "1")
    assert (found.x.tolist(), found.y.tolist()) == ([3, 6], [1, 4])
    assert "no header" in notes


def test_columns_named_y_and_x_are_not_swapped(read):
    assert read("y,x\n1,2\n3,4\n")[0].x.tolist() == [2, 4]


def test_of_two_columns_the_one_with_dates_is_x(read):
    found, _ = read("size,when\n5,1970-01-02\n7,1970-01-04\n")
    assert (found.x.tolist(), found.y.tolist()) == ([1, 3], [5, 7])


def test_a_row_of_units_is_skipped(read):
    found, notes = read("age,height\nyears,cm\n1,70\n2,85\n", "age", "height")
    assert found.y.tolist() == [70, 85]
    assert "(line 2)" in notes


def test_years_can_be_headings(read):
    assert read("age,2019,2020\n1,5,6\n2,7,8\n", "age", "2020")[0].y.tolist() == [6, 8]


def test_another_code_page_gives_the_values_and_with_the_option_the_names(read):
    content = "вес,рост\n1,2\n3,4\n".encode("cp1251")
    found, notes = read(content)
    assert found.y.tolist() == [2, 4]
    assert "--encoding" in notes
    assert read(content, encoding="cp1251")[0].names["y"] == "рост"


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("", (), "empty"),
        ("x,y\n", (), "no table"),
        ("x,y\n1,\n2,\n", (), "'y' has no values"),
        ("x,y\n1,oops\n2,3\n4,5\n", (), "Line 2, column 'y': 'oops' is not a number"),
        ("1,oops\n2,3\n4,5\n", (), "Line 1.*'oops' is not a number"),
        ("x,y\n1,2\noops\n4,5\n", (), "Line 3.*'oops' is not a number"),
        ("x,y\n1,2\n3,12%\n", (), "'12%' is not a number"),
        ("x,y\n1,2\n3,1_0\n", (), "'1_0' is not a number"),
        ("x,y\n1,2\n3,inf\n", (), "Line 3.*infinite"),
        ("x,y\n1,2\n3,1e999\n", (), "Line 3.*infinite"),
        ("x;y\n1;2,5\n3;4.5\n", (), "Line 3.*another decimal mark"),
        ("x,y\n1,2\n3,4,5\n6,7\n", (), "Line 3 has 3 cells"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", ("x", "y"), "names all 4 columns"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n", ("a", "b"), "Line 3 has 2 of 3 values"),
        ('x,y,z\n0,1,a\n1,2,"open\n3,4,b\n5,6,c\n', ("x", "y"), "Line 3 opens a quote"),
        ("a,b,c\n1,2,3\n", (), "-x and -y.*'a', 'b', 'c'"),
        ("age,fci\n1,2\n", ("aeg", "fci"), "Did you mean 'age'"),
        ("a,a,b\n1,2,3\n", ("a", "b"), "Columns 1 and 2"),
        ("a,b\n1,2\n", ("a", "a"), "different columns"),
        ("x,y,w\n1,2,1\n3,4,-1\n", ("x", "y", "w"), "Line 3.*negative weight"),
        (gzip.compress(CLEAN.encode(), mtime=0), (), "neither text nor"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), (), r"\.xls"),
    ],
)
def test_faults_are_named(content, columns, message, read):
    with pytest.raises(ValueError, match=message):
        read(content, *columns)


def test_a_file_beyond_the_size_limit_is_refused(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as sparse:
        sparse.truncate(observations.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 512 MiB"):
        read_observations(tmp_path / "huge.csv")


def test_too_many_lines_are_refused(read):
    with pytest.raises(ValueError, match="limit of 10,000,000 lines"):
        read(b"\n" * (observations.MAX_LINES + 1))


def days(*dates):
    return (np.array(dates, dtype="datetime64[s]").astype(float) / 86400).tolist()


@pytest.mark.parametrize(
    "pair",
    [
        ("2020-04-03", "2020-04-25"),
        ("2020/4/3", "2020/4/25"),
        ("03/04/2020", "25/04/2020"),
        ("4/3/2020", "4/25/2020"),
        ("03.04.2020", "25.04.2020"),
        ("3 Apr 2020", "25 Apr 2020"),
        ("03-Apr-20", "25-Apr-20"),
        ("April 3, 2020", "April 25, 2020"),
        ("4/3/2020 12:00 AM", "4/25/2020"),
        ("2020-04-03T02:00:00+02:00", "2020-04-25T00:00:00Z"),
    ],
)
def test_dates_are_days_since_1970(pair, read):
    found, notes = read(f"when;y\n{pair[0]};1\n;5\n{pair[1]};2\n")
    assert found.x.tolist() == days("2020-04-03", "2020-04-25")
    assert "from 2020-04-03 to 2020-04-25" in notes


@pytest.mark.parametrize(
    ("pair", "date_format", "expected"),
    [
        (("03/04/2020", "05/04/2020"), "%d/%m/%Y", days("2020-04-03", "2020-04-05")),
        (("03/04/2020", "05/04/2020 6:00"), "%m/%d/%Y", days("2020-03-04", "2020-05-04T06")),
        (("20200131", "20200201"), "%Y%m%d", days("2020-01-31", "2020-02-01")),
        (("20200131", "20200201"), "none", [20200131, 20200201]),
    ],
)
def test_ambiguous_dates_need_the_format(pair, date_format, expected, read):
    content = f"when,y\n{pair[0]},1\n{pair[1]},2\n"
    with pytest.raises(ValueError, match=f"Line 2.*--date-format {date_format}"):
        read(content)
    assert read(content, date_format=date_format)[0].x.tolist() == expected


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["2020-01-30", "2020-02-30", "2020-03-30"], "Line 3.*not a date"),
        (["2020-01-30", "today", "2020-03-30"], "Line 3.*not a date"),
        (["2020-01-30", "2021", "2020-03-30"], "Line 3.*not a date"),
        (["25/01/2020", "01/26/2020", "27/01/2020"], "Line 3.*not a date"),
        (["2020-01-30T10:00Z", "2020-01-30T11:00"], "Line 3.*no time zone"),
        (["25/12/61", "25/12/78"], "century"),
    ],
)
def test_faulty_dates_are_named(cells, message, read):
    with pytest.raises(ValueError, match=message):
        read("when,y\n" + "".join(f"{cell},1\n" for cell in cells))
