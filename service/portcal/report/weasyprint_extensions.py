"""The two places at which portcal reaches inside WeasyPrint, whose version range is narrow."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import uharfbuzz
from weasyprint.pdf.fonts import Font
from weasyprint.svg import TAGS

_UNNEEDED_TABLES = (b"BASE", b"GDEF", b"GPOS", b"GSUB", b"MATH", b"kern")  # the text is shaped


@contextmanager
def installed() -> Iterator[None]:
    """Extend WeasyPrint for a while only, as the program around portcal may use it too."""
    own_subset, Font.subset = Font.subset, _subset
    TAGS["operators"] = _copy_operators
    try:
        yield
    finally:
        Font.subset = own_subset
        TAGS.pop("operators", None)


def _copy_operators(svg: Any, node: Any, font_size: float) -> None:
    """Draw the shapes that `figure_renderer.py` wrote."""
    svg.stream.set_alpha(float(node.get("face")), stroke=False)
    svg.stream.set_alpha(float(node.get("line")), stroke=True)
    svg.stream.stream.append(node.text.encode())


def _subset(font: Any, glyphs: Collection[int], hinting: bool) -> None:
    """Keep only the glyphs in use.

    WeasyPrint needs a system library to do this with HarfBuzz, and is otherwise many times slower.
    """
    if not glyphs:
        return
    wanted, flags = uharfbuzz.SubsetInput(), uharfbuzz.SubsetFlags
    wanted.glyph_set.update(set(glyphs))
    wanted.drop_table_tag_set.update({int.from_bytes(tag) for tag in _UNNEEDED_TABLES})
    wanted.flags = (
        flags.RETAIN_GIDS | flags.DESUBROUTINIZE | flags.NO_HINTING | flags.NOTDEF_OUTLINE
    )
    whole = uharfbuzz.Face(font.file_content, font.index)
    font.file_content = uharfbuzz.subset(whole, wanted).blob.data
