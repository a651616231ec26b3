"""The fonts of every page and figure. They come with Python packages, not from the machine."""

import re
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from unicodedata import east_asian_width

_KANA_AND_BEYOND = 0x3000


class Face(NamedTuple):
    family: str
    weight: str
    style: str
    path: Path

    @property
    def unicode_range(self) -> str:
        """Give the CSS range that keeps the text font's lone の away from Japanese."""
        return _range_below_kana(self.path)


@cache
def faces() -> tuple[Face, ...]:
    """Give the faces in the order in which they are tried: text, Japanese, symbols, rare kanji."""
    latin = _package("matplotlib") / "mpl-data" / "fonts" / "ttf"
    return (
        Face("Text", "normal", "normal", latin / "STIXGeneral.ttf"),
        Face("Text", "bold", "normal", latin / "STIXGeneralBol.ttf"),
        Face("Text", "normal", "italic", latin / "STIXGeneralItalic.ttf"),
        Face("Text", "bold", "italic", latin / "STIXGeneralBolIta.ttf"),
        Face(
            "Japanese", "normal", "normal", _package("matplotlib_fontja") / "fonts" / "ipaexg.ttf"
        ),
        Face("Symbols", "normal", "normal", latin / "DejaVuSans.ttf"),
        Face(
            "Rare",
            "normal",
            "normal",
            _package("noto_cjk_sans_jp_regular") / "NotoSansCJKjp-Regular.otf",
        ),
    )


def without_unused(html: str) -> str:
    """Take the large face of rare kanji out of a page that has none, as it is slow to load."""
    beyond_latin = "".join(char for char in set(html) if ord(char) >= _KANA_AND_BEYOND)
    if _is_common(beyond_latin):
        return re.sub(r'@font-face \{ font-family: "portcal Rare".*', "", html)
    return html


def width_em(text: str) -> float:
    """Measure upright text without kerning. A character that the text font lacks counts as 1."""
    advances = _advances_em()
    return sum(advances.get(char, 1.0) for char in text)


def is_measured(text: str) -> bool:
    """Tell whether `width_em` is exact: all is in the text font, or is common wide Japanese."""
    others = "".join(char for char in text if char not in _advances_em())
    is_wide = all(
        ord(char) >= _KANA_AND_BEYOND and east_asian_width(char) in "WF" for char in others
    )
    return is_wide and _is_common(others) and "  " not in text  # HTML merges spaces


def _is_common(japanese: str) -> bool:
    return b"?" not in japanese.encode("cp932", "replace")


@cache
def _advances_em() -> dict[str, float]:
    from fontTools.ttLib import TTFont

    with TTFont(faces()[0].path) as font:
        advances, em = font["hmtx"], font["head"].unitsPerEm
        return {
            chr(code): advances[glyph][0] / em
            for code, glyph in font["cmap"].getBestCmap().items()
            if code < _KANA_AND_BEYOND and chr(code).isprintable()
        } | {"\u00a0": advances["space"][0] / em}


@cache
def _range_below_kana(path: Path) -> str:
    """WeasyPrint believes that a font has all of its range, so this lists only what it has."""
    from fontTools.ttLib import TTFont

    with TTFont(path) as font:
        codes = sorted(code for code in font["cmap"].getBestCmap() if code < _KANA_AND_BEYOND)
    runs = [list(run) for _, run in groupby(enumerate(codes), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"U+{run[0][1]:X}-{run[-1][1]:X}" for run in runs)


def _package(name: str) -> Path:
    # Found and not imported, because importing matplotlib_fontja changes matplotlib's defaults.
    spec = find_spec(name)
    assert spec and spec.origin
    return Path(spec.origin).parent
