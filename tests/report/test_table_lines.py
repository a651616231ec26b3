"""Rows that are set as single lines must stand under their headings as cells would."""

from itertools import pairwise

import pytest
from fontTools.ttLib import TTFont

from portcal import wording
from portcal.report import fonts, pdf, tables
from portcal.report.document import Document

NAMES = ["Kobe", "苫小牧東", "Mutsu-Ogawara (むつ小川原)", "WAVE office", "<b>&"]
ROWS = [
    {"site": name, "zone": "A", "load": 0.0123 * 9**n, "step": 7.5 - 4 * n, "pf": 10.0 ** -(3 * n)}
    for n, name in enumerate(NAMES)
]
COLUMNS = [
    tables.text("site", key=True, heading="Site"),
    tables.text("zone", heading="Zone"),
    tables.number("load", 3, heading="A heading that is wider than its numbers"),
    tables.number("step", 1, signed=True, heading="Step"),
    tables.scientific("pf", heading="Pf"),
]


def boxes(folder, rows, language="en", columns=COLUMNS, **options):
    """Lay out a table, and give its boxes by tag. Each cell has moved, so it has a box `u`."""
    (folder / "trial.html.j2").write_text(
        '{% extends "page.html.j2" %}{% block page %}'
        '{{ table("agreement", rows_, columns, **options) }}{% endblock %}'
    )
    previous = [
        {**row, "zone": "", "load": row["load"] / 2, "step": 99, "pf": 9} for row in rows[1:]
    ]
    html = Document("trial", wording.load(language, "frame"), own_templates=folder).html(
        rows_=rows, columns=columns, options={"previous": previous, **options}
    )
    weasyprint = pdf.require_library()
    pages = weasyprint.HTML(string=html).render(weasyprint.text.fonts.FontConfiguration()).pages
    kinds = {"th": "TableCellBox", "td": "TableCellBox", "u": "InlineBox"}
    every = list(pages[0]._page_box.descendants())
    return {
        tag: [box for box in every if (box.element_tag, type(box).__name__) == (tag, kind)]
        for tag, kind in kinds.items()
    }


@pytest.mark.parametrize(
    ("language", "style", "css"),
    [("en", "", None), ("ja", "", None), ("en", "dense", None), ("en", "", "td { padding: 2mm }")],
)
def test_every_value_stands_at_the_edge_of_its_heading(tmp_path, language, style, css):
    if css:
        (tmp_path / "custom.css").write_text(css.replace("td", "th, td"))
    found = boxes(tmp_path, ROWS, language, style=style)
    assert len(found["td"]) == len(ROWS) * (len(COLUMNS) if css else 1)
    assert sum(heading.border_width() for heading in found["th"]) == pytest.approx(642.5, abs=0.1)

    headings = [*found["th"], *found["th"][1:] * (len(ROWS) - 1)]  # later rows keep their keys
    for value, heading in zip(found["u"], headings, strict=True):
        gap = value.position_x - heading.content_box_x()
        if "text" not in heading.element.get("class"):
            gap += value.margin_width() - heading.width
        assert abs(gap) < 0.8, "pixels, which is a fifteenth of an em"


def test_a_name_that_cannot_be_measured_or_is_too_wide_gets_cells(tmp_path):
    odd = ["𠮷田", "two\nlines", "A port whose name goes on" + " and on" * 12]
    rows = [{**ROWS[0], "site": name} for name in (*odd, *map(str, range(100)))]
    spans = [cell.colspan for cell in boxes(tmp_path, rows)["td"]]
    assert spans[:17] == [1] * 15 + [5] * 2


def test_a_long_name_stays_on_one_line_where_there_is_room(tmp_path):
    name = "Concrete compression, imposed, aG = 0.6, aQ = 0.16667"
    rows = [{**ROWS[0], "site": f"{name} {n}"} for n in range(101)]
    assert {cell.colspan for cell in boxes(tmp_path, rows)["td"]} == {5}


@pytest.mark.parametrize(("style", "count"), [("", 16), ("dense", 19), ("dense", 21)])
def test_a_mark_of_change_stays_clear_of_the_next_number(tmp_path, style, count):
    columns = [COLUMNS[0], *[tables.number("load", 3, heading="V")] * count]
    rows = [{**ROWS[0], "site": name} for name in "AB"]
    found = boxes(tmp_path, rows, columns=columns, style=style)
    assert sum(heading.border_width() for heading in found["th"]) == pytest.approx(642.5, abs=0.1)
    for marked, following in pairwise(found["u"][-count:]):
        gap = following.position_x - (marked.position_x + marked.width)
        assert gap > 0.2 * marked.style["font_size"]


def test_common_japanese_is_one_em_wide():
    [face] = (face for face in fonts.faces() if face.family == "Japanese")
    with TTFont(face.path) as font:
        glyphs, advances, em = font.getBestCmap(), font["hmtx"], font["head"].unitsPerEm
        measured = [code for code in range(0x3000, 0x10000) if fonts.is_measured(chr(code))]
        assert len(measured) > 6000
        assert {advances[glyphs[code]][0] for code in measured} == {em}
