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
