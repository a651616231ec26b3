import pytest

from portcal import wording
from portcal.report import tables


@pytest.mark.parametrize(
    ("value", "decimals", "signed", "shown"),
    [
        (1.371, 2, False, "1.37"),
        (-1.25, 2, False, "−1.25"),
        (-0.004, 2, True, "0.00"),
        (0.4, 1, True, "+0.4"),
        (12345.6, 0, False, "12,346"),
        (None, 2, False, "–"),
    ],
)
def test_fixed(value, decimals, signed, shown):
    assert tables.fixed(value, decimals, signed) == shown


def test_powers_of_ten():
    assert tables.powers_of_ten(0.0108) == "1.08×10⁻²"


def table(rows, columns, previous=()):
    names = [column.name for column in columns]
    return tables.Table(
        "id", "", "", None, columns, names, [], rows, previous, names[:1], wording.load("en")
    )


def test_a_long_table_spaces_its_numbers_out_to_their_columns():
    columns = [tables.text("site"), tables.number("a", 2), tables.number("b")]
    rows = [{"site": "x", "a": a, "b": b} for a, b in [(1.5, 12345), (100, 7), (None, None)]]
    assert table(rows, columns).separate == 3
    long = table(rows * 40, columns)
    assert long.separate == 1
    assert table([*rows * 40, {"site": "x", "a": -1, "b": 1}], columns).separate == 2
    for row in long.cells[:3]:
        for cell, width in zip(row[1:], long.widths[1:], strict=True):
            line = cell.lead(width) + cell.shown
            assert sum(0.5 if each in ".,\u2008" else 1 for each in line) == width


@pytest.mark.parametrize(
    ("was", "value", "mark"),
    [
        (1.3, 1.31, ""),
        (1.3, 1.33, "rose"),
        (1.3, 1.27, "fell"),
        (0.014, 0.016, ""),
        (-1, -2, "fell"),
        (None, 1, "other"),
        (1, None, "other"),
    ],
)
def test_only_cells_that_moved_materially_are_marked_with_their_direction(was, value, mark):
    columns = [tables.text("zone", key=True), tables.number("factor", 2)]
    before = [{"zone": "B", "factor": 9}, {"zone": "A", "factor": was}]
    now = [{"zone": "A", "factor": value}, {"zone": "C", "factor": 1}]
    marks = [[cell.change for cell in row] for row in table(now, columns, before).cells]
    assert marks == [["", mark], ["other", "other"]]
