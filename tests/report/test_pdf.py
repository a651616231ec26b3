"""What reaches the page: a figure's shapes, the fonts, and the form of the file."""

import io
import shutil
import subprocess

import numpy as np
import pytest
from fontTools.pens.boundsPen import BoundsPen
from fontTools.ttLib import TTFont
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image
from pypdf import PdfReader
from scipy.ndimage import uniform_filter

from portcal import PortcalError, wording
from portcal.report import canvas, pdf
from portcal.report.document import Document

WORDS = wording.load("ja", "frame")


def shapes(_):
    figure = canvas.blank(50.8, 101.6)
    axes = figure.add_axes((0.1, 0.1, 0.8, 0.8), xlim=(0, 10), ylim=(0, 10), xticks=[], yticks=[])
    figure.set_layout_engine("none")
    axes.plot([-5, 4, np.nan, 6, 15], [1, 9, 5, 2, 8], "o-", lw=4, ms=12, mfc="yellow")
    axes.plot([0, 10], [7, 7], color="green", lw=5, dashes=(4, 3))
    axes.bar([2, 7], [4, 6], color=["red", "blue"], alpha=0.4)
    axes.scatter([5, 9], [1, 1], [300, 600], ["purple", "orange"], marker="s")
    return figure


def page_of(draw):
    image = canvas.data_url(draw, WORDS)
    return pdf.from_html(
        "<style>@page { size: 4in 2in; margin: 0 } body { margin: 0 } img { display: block }"
        f'</style><img src="{image}">'
    )


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="poppler is not installed")
def test_a_figure_looks_on_the_page_as_matplotlib_itself_paints_it():
    command = ["pdftoppm", "-r", "216", "-png"]
    page = subprocess.run(command, input=page_of(shapes), capture_output=True, check=True).stdout
    with canvas.mpl.rc_context(canvas._style()):
        figure = shapes(WORDS)
        figure.set_dpi(216)
        FigureCanvasAgg(figure).draw()
    theirs = np.asarray(figure.canvas.buffer_rgba(), float)[..., :3]
    ours = np.asarray(Image.open(io.BytesIO(page)), float)[: len(theirs), : theirs.shape[1]]
    assert np.abs(uniform_filter(ours - theirs, (11, 11, 1))).max() < 50, "of 255"


def test_a_figure_that_cannot_be_drawn_fails_its_report(monkeypatch):
    pdf.require_library()
    monkeypatch.setattr("portcal.report.weasyprint_extensions._copy_operators", lambda *_: 1 / 0)
    with pytest.raises(PortcalError, match="could not be drawn in full"):
        page_of(shapes)


@pytest.fixture(scope="module")
def japanese_page():
    return pdf.from_html(Document("page", WORDS).html(organisation="港湾 𠮷"))


def test_each_embedded_font_draws_every_glyph_that_the_page_uses(japanese_page):
    fonts = PdfReader(io.BytesIO(japanese_page)).pages[0]["/Resources"]["/Font"].values()
    assert len(japanese_page) < 1_000_000, "the whole fonts have 20 MB"
    assert len(fonts) >= 3
    for font in (font.get_object()["/DescendantFonts"][0] for font in fonts):
        described = font["/FontDescriptor"]
        file = described.get("/FontFile2") or described["/FontFile3"]
        subset = TTFont(io.BytesIO(file.get_object().get_data()))
        runs = zip(font["/W"][::2], font["/W"][1::2], strict=True)
        used = [first + step for first, widths in runs for step in range(len(widths))]
        drawn = [_has_outline(subset, subset.getGlyphName(number)) for number in used]
        assert sum(drawn) >= max(len(used) - 2, 1), "all but spaces"


def _has_outline(font, name):
    pen = BoundsPen(glyphs := font.getGlyphSet())
    glyphs[name].draw(pen)
    return pen.bounds is not None


def test_a_report_declares_itself_pdf_a_and_has_the_colour_profile_for_it(japanese_page):
    root = PdfReader(io.BytesIO(japanese_page)).root_object
    assert b'pdfaid:part="2"' in root["/Metadata"].get_data()
    assert b'pdfaid:conformance="B"' in root["/Metadata"].get_data()
    assert root["/OutputIntents"][0]["/DestOutputProfile"]["/N"] == 3
