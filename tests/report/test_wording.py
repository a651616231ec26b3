import io
import string
import tomllib
from functools import cache

import pytest
from fontTools.ttLib import TTFont
from pypdf import PdfReader

from portcal import shipped, wording
from portcal.report import fonts, pdf
from portcal.report.document import Document

FILES = sorted((shipped.TEMPLATES / "wording").glob("*.toml"))


@cache
def printable():
    return {
        chr(code) for face in fonts.faces()[:-1] for code in TTFont(face.path).getBestCmap()
    } | {"\n"}


def placeholders(phrase):
    names = (name for _, name, _, _ in string.Formatter().parse(phrase) if name)
    return {name.removesuffix("_en").removesuffix("_ja") for name in names}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_every_phrase_has_both_languages_with_the_same_placeholders(path):
    english, japanese = (wording.load(language, path.stem).phrases for language in ("en", "ja"))
    assert english.keys() == japanese.keys()
    assert [
        key for key in english if placeholders(english[key]) != placeholders(japanese[key])
    ] == []


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_no_sentence_is_left_in_english(path):
    japanese = wording.load("ja", path.stem).phrases
    assert [key for key, text in japanese.items() if text.isascii() and len(text.split()) > 5] == []


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_every_character_has_a_glyph(path):
    tree = tomllib.loads(path.read_text(encoding="utf-8"))
    assert set(str(tree)) - printable() == set()


def test_a_page_takes_each_character_from_a_font_that_has_it(tmp_path, caplog):
    """The text font lacks raised digits, and has a の that does not match the other kana."""
    page = '{% extends "page.html.j2" %}{% block page %}10⁻⁶ の <b>10⁻⁶ の</b>{% endblock %}'
    (tmp_path / "trial.html.j2").write_text(page, encoding="utf-8")
    html = Document("trial", wording.load("en", "summary"), own_templates=tmp_path).html()
    kana_fonts = []

    def note(text, _matrix, _text_matrix, font, _size):
        if "の" in text:
            kana_fonts.append(font["/BaseFont"])

    PdfReader(io.BytesIO(pdf.from_html(html))).pages[0].extract_text(visitor_text=note)
    assert "no font has" not in caplog.text
    assert len(kana_fonts) == 2 and all("Japanese" in name for name in kana_fonts)


def test_a_rare_kanji_is_printed(tmp_path, caplog):
    page = '{% extends "page.html.j2" %}{% block page %}𠮷田港{% endblock %}'
    (tmp_path / "trial.html.j2").write_text(page, encoding="utf-8")
    html = Document("trial", wording.load("ja", "summary"), own_templates=tmp_path).html()
    [printed] = PdfReader(io.BytesIO(pdf.from_html(html))).pages
    used = [font.get_object()["/BaseFont"] for font in printed["/Resources"]["/Font"].values()]
    assert any("Rare" in name for name in used) and "no font has" not in caplog.text
    assert "NotoSans" not in fonts.without_unused(html.replace("𠮷", "吉"))


def test_every_shipped_name_has_glyphs():
    names = shipped.table("sites.csv").select("name_ja", "name_en").write_csv()
    assert set(names) - printable() == set()
