"""Lines that may be data, or else a summary, a header, a comment or a remark."""

import pytest

from shapesplines.reading.lines import Lines

HEADER = "plot,dose,yield\n"
ROWS = "A,1,10\nB,2,14\nC,3,17\nD,4,19\nE,5,20\n"
YIELDS = [10, 14, 17, 19, 20]


@pytest.mark.parametrize(
    "footer",
    [
        "Average,3,16",
        "avg.,3.0,16.0\nS.D.,1.58,4.06\nSEM,0.71,1.82\nn,5,5",
        "Min,1,10\nMax,5,20",
        "Mittelwert,3,16\nStandardabweichung,1.6,4.1",
        "Moyenne,3,16\nÉcart-type,1.41,3.63",
        "Media,3,16",
        "Итого,15,80",
        "合計,15,80",
        "TOTAL:,15,81",
        "Total (all plots),15,80",
        "Mean of plots,3,16",
        "Sum,,80",
        "Mean,3,16\nCV,53%,25%\nRange,4,10",
        "Mean,3,16\n\nSource: our trial",
        ",Mean,16\n,Foo,3",
        "\nChecked by,AB,2020-01-05",
        ",n =,5",
    ],
)
def test_a_footer_is_skipped_and_named(footer, read):
    found, notes = read(HEADER + ROWS + footer, "dose", "yield")
    assert found.y.tolist() == YIELDS
    assert "Skipped" in notes
    assert "Kept" not in notes


@pytest.mark.parametrize(
    ("content", "y"),
    [
        ("a,1,2\nb,2,4\nSubtotal,3,6\nc,3,5\nd,4,7\nSubtotal,7,12\nTotal,10,18", [2, 4, 5, 7]),
        (
            "a,1,2\nb,1,4\nAverage,1,3\nSD,1,1.41\nc,2,5\nd,2,9\nAverage,2,7\nSD,2,2.83",
            [2, 4, 5, 9],
        ),
        ("Total,15,80\n" + ROWS, YIELDS),
        ("Good,1,9\nAverage,2,8\nAverage,4,6\nPoor,9,1\nAverage,4,6", [9, 8, 6, 1]),
    ],
)
def test_summaries_elsewhere_are_known_by_their_numbers(content, y, read):
    found, notes = read(HEADER + content)
    assert found.y.tolist() == y
    assert "--keep-lines" in notes


def test_a_label_in_a_first_column_of_numbers_is_seen(read):
    found, _ = read("id,x,y\n1,1,2\n2,2,4\n3,6,9\nMean,3,5\n", "x", "y")
    assert found.y.tolist() == [2, 4, 9]


@pytest.mark.parametrize(
    "labels",
    [
        "Good Good Poor Average Average",
        "Good Average Poor Poor Average",
        "Ann Bo Eve Min Max",
        "CA NY TX ND SD",
        "Partial Partial Total Total Total",
        "Ulnar Median Radial Ulnar Median",
        "Total Total Total Total Total",
    ],
)
def test_data_with_the_label_of_a_summary_are_fitted(labels, read):
    rows = [label + row[1:] for label, row in zip(labels.split(), ROWS.split(), strict=True)]
    found, notes = read(HEADER + "\n".join(rows))
    assert found.y.tolist() == YIELDS
    assert "--skip-lines" in notes


def test_a_rating_that_is_the_average_by_chance_is_fitted(read):
    content = "Good,5,80\nPoor,5,70\nAverage,5,75\nGood,6,78\nAverage,6,71\nPoor,7,60\n"
    found, notes = read(HEADER + content)
    assert (len(found.y), notes) == (6, "")


@pytest.mark.parametrize(
    ("footer", "lines"),
    [
        ("Jumlah,15,80", "7"),
        (",3,16\n,1.58,4.06", "7-8"),
        ("Mean,3,16\nFoo,7,7", "8"),
        ("Purata,3,16\nMedian,3,17", "7"),
    ],
)
def test_a_footer_with_an_unknown_label_is_pointed_out(footer, lines, read):
    _, notes = read(HEADER + ROWS + footer)
    assert f"--skip-lines {lines}." in notes
    found, _ = read(HEADER + ROWS + footer, skip_lines=Lines.parse(lines))
    assert found.y.tolist() == YIELDS


@pytest.mark.parametrize("line", ["Total,6,21", "#6,6,21"])
def test_a_skipped_line_can_be_kept(line, read):
    content = "id,x,y\n1,1,10\n2,2,14\n3,3,17\n" + line
    found, notes = read(content, "x", "y")
    assert found.y.tolist() == [10, 14, 17]
    assert "--keep-lines 5." in notes
    found, notes = read(content, "x", "y", keep_lines=Lines.parse("5"))
    assert (found.y.tolist(), notes) == ([10, 14, 17, 21], "")


@pytest.mark.parametrize("name", ["#{}", "#A{}", "# {}", "#ff000{}"])
def test_names_may_begin_with_a_hash(name, read):
    rows = "".join(f"{name.format(i)},{i},{i * i}\n" for i in range(1, 5))
    found, notes = read(HEADER + rows + "# measured twice, by hand, in May\n")
    assert found.y.tolist() == [1, 4, 9, 16]
    assert notes == "Skipped 1 line of comment (line 6)."


def test_a_hash_before_one_name_is_pointed_out(read):
    found, notes = read(HEADER + ROWS.replace("B", "#B"))
    assert found.y.tolist() == YIELDS
    assert "--skip-lines 3." in notes


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("country,1990,2020", ()),
        (",1990,2020", ()),
        ("GDP by country\ncountry,1990,2020", ()),
        ("site,2020-01-01,2020-02-01", ()),
        ("site,2020Q1,2020Q2", ()),
        ("site,08:00,12:00", ()),
        ("sample,400,500", ("400", "500")),
        ("subject,0,2", ("0", "2")),
        ("subject,0.5,1.5", ("0.5", "1.5")),
    ],
)
def test_numbers_can_be_headings(header, columns, read):
    found, notes = read(f"{header}\n{ROWS}", *columns)
    assert found.y.tolist() == YIELDS
    assert "--header none" in notes


def test_other_numbers_need_the_option_to_be_headings(read):
    content = "sample,400,500\n" + ROWS
    assert "--header 1" in read(content)[1]
    found, notes = read(content, header_line=1)
    assert (found.y.tolist(), found.names["y"], notes) == (YIELDS, "500", "")


def test_the_names_given_find_the_header_below_a_preamble_of_numbers(read):
    found, notes = read("Range,0,100\nGain,1,2\n" + HEADER + ROWS, "dose", "yield")
    assert found.y.tolist() == YIELDS
    assert "above the data (lines 1, 2)" in notes


def test_the_header_may_follow_a_long_preamble(read):
    assert read("a,0,1\n" * 600 + HEADER + ROWS, header_line=601)[0].y.tolist() == YIELDS


def test_years_above_years_are_data(read):
    assert read("1990,1995\n1991,1999\n1994,2003\n")[0].x.tolist() == [1990, 1991, 1994]


def test_a_remark_beside_the_table_is_ignored(read):
    found, notes = read(HEADER + ROWS.replace("17", "17,measured again"))
    assert found.y.tolist() == YIELDS
    assert "remark beside the table (line 4)" in notes


def test_a_mistyped_last_row_is_no_footer(read):
    with pytest.raises(ValueError, match=r"Line 7.*'6O' is not a number.*--skip-lines 7"):
        read(HEADER + ROWS + "F,6O,21")
