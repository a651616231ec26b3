"""Which lines below a table's headings are its rows, and whether each is whole."""

import re
from collections.abc import Sequence

import polars as pl

from portcal.ingest.sheets import Sheet
from portcal.ingest.source import Source

_COMMENT = r"^\s*(?:#\s|##|//)"
_UNSHOWN = r'^\s*"?#{3,}"?(?:[\t,;|]| -?\d)'  # Excel's mark for a value too wide for its cell
_SUMMARIES = (
    "total|sum|count|mean|average|median|max(?:imum)?|min(?:imum)?|std|sd|standard deviation|"
    "合?計|件数|平均|中央|最大|最小|標準偏差"
)
# The word must fill its cell, which ends at a delimiter or, where cells were joined, at a space.
_TOTALS = (
    rf"(?i)\W*(?:{_SUMMARIES})(?: values?|値)?(?: ?\([^)]*\))?[.:：)]?"
    r'(?: *(?:["\t,;|]|$)| +[-\d])'
)
_REMARK = r"(?i)\W*(source|notes?|end|出典|資料|注|備考|以上)\b"


def whole_rows(
    sheet: Sheet, headings: Sequence[str], rows: pl.DataFrame, needed: Sequence[int]
) -> pl.DataFrame:
    """Drop comments and notes below the table, and refuse rows that are cut off or too long.

    `rows` are as `Sheet.body` gives them. `needed` are the positions that no row may lack.
    """
    source, width = sheet.source, len(headings)
    wanted = [name for name in rows.columns if name.isdigit()]
    rows = _without_comments(source, rows, wanted)
    while rows.height > 1 and _is_footnote(rows.tail(2), wanted):
        source.unread_lines.add(rows["line"][-1])
        rows = rows.head(-1)
    if rows.is_empty():
        return rows

    # Some programs leave out empty cells at the end of a row, but then most rows are short.
    usual = max(at + 1 for at, heading in enumerate(headings) if heading)
    if rows.height > 2 or source.text.endswith("\n"):
        usual = min(usual, max([*rows["cells"].mode(), *(at + 1 for at in needed)]))
    for row in rows.filter(pl.col("overflows") | (pl.col("cells") < usual)).iter_rows(named=True):
        count = f"has {row['cells']} cells where the headings have {width}"
        if row["overflows"]:
            cause = f"{count}. Quote any value that holds a {sheet.delimiter!r}."
            raise source.error(cause, line=row["line"], value=row["start"])
        cause = f"{count}, so it is cut off or a cell is left out."
        column = headings[row["cells"]]
        raise source.error(cause, line=row["line"], column=column, value=row["start"])

    if str(width - 1) in wanted and not source.is_workbook and not source.text.endswith("\n"):
        last = rows[str(width - 1)].fill_null("").str.strip_chars()
        if rows["line"][-1] > source.text.count("\n") and _looks_cut_off(last):
            cause = "looks cut off. If the line is complete, end it with a line break."
            raise source.error(cause, line=rows["line"][-1], column=headings[-1], value=last[-1])
    return rows


def _without_comments(source: Source, rows: pl.DataFrame, wanted: Sequence[str]) -> pl.DataFrame:
    """`※` begins a remark, unless figures follow: then it marks a row, as provisional perhaps."""
    others = (pl.col(name).str.contains(r"^\s*-?\d[^\p{L}]*$") for name in wanted if name != "0")
    has_figures = pl.any_horizontal(False, *others).fill_null(False)
    start = pl.col("start")
    marked = rows.filter(start.str.contains(rf'{_COMMENT}|^[\s"]*※'))
    is_row = has_figures & (start.str.contains(_UNSHOWN) | ~start.str.contains(_COMMENT))
    comments = marked.filter(~is_row)
    source.unread_lines.update(comments.filter(has_figures)["line"])
    return rows.filter(~pl.col("line").is_in(comments["line"].implode()))


def _is_footnote(last_rows: pl.DataFrame, wanted: Sequence[str]) -> bool:
    """Tell a row of totals, or a remark such as `Source: JMA`, which fills one cell."""
    above, last = last_rows.rows(named=True)
    start = last["start"]
    is_alone = not any((last[name] or "").strip() for name in wanted if name != "0")
    is_apart = last["line"] > above["line"] + 1 and not re.match(r"\W*\d", start)
    if totals := re.match(_TOTALS, start):
        return not above["start"].startswith(totals[0])  # else it is a name, and these are its rows
    return is_alone and bool(is_apart or re.match(_REMARK, start))


def _looks_cut_off(cells: pl.Series) -> bool:
    """The file ends inside its last cell if that has fewer decimals than every cell above it."""
    if re.fullmatch(r"-?\d+[.,]", cells[-1]):
        return True
    if len(cells) < 3 or not cells.head(-1).str.contains(r"^-?\d+[.,]\d+$").all():
        return False
    decimals = cells.str.extract(r"[.,](\d*)$").str.len_chars().fill_null(0)
    return decimals.head(-1).n_unique() == 1 and decimals[-1] < decimals[0]
