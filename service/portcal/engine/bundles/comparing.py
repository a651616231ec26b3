"""How a recomputed table differs from the one in a bundle."""

from collections.abc import Iterator

import polars as pl

# Another processor may round sums otherwise. No report prints a tenth digit.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-9, 1e-14


def difference(bundled: pl.DataFrame, now: pl.DataFrame) -> str | None:
    """Describe the difference between tables of the same columns and types, in any row order."""
    if bundled.height != now.height:
        return f"has {now.height:,} rows, and the bundle {bundled.height:,}"
    if not (in_order := list(_column_differences(bundled, now))):
        return None
    keys = sorted(bundled.columns, key=lambda name: _is_inexact(bundled.schema[name]))
    if not any(_column_differences(bundled.sort(keys), now.sort(keys))):
        return None
    others = f"; {len(in_order) - 1} more columns differ" if len(in_order) > 2 else ""
    return "; ".join(in_order) if len(in_order) == 2 else in_order[0] + others


def _is_inexact(kind: pl.DataType) -> bool:
    return kind.is_float() or (isinstance(kind, pl.List) and kind.inner.is_float())


def _column_differences(bundled: pl.DataFrame, now: pl.DataFrame) -> Iterator[str]:
    for name in bundled.columns:
        old, new = bundled[name], now[name]
        if len(places := _differs(old, new).arg_true()):
            row = places[0]
            if old.dtype.is_float():
                row = places[(old - new).gather(places).abs().arg_max() or 0]
            yield (
                f"{name} differs in {len(places):,} of {len(old):,} rows, as in row {row + 1}: "
                f"{_shown(new, row)}, and in the bundle {_shown(old, row)}"
            )


def _differs(old: pl.Series, new: pl.Series) -> pl.Series:
    differs = old.ne_missing(new)
    if old.dtype.is_float():
        is_close = old.is_close(new, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
        return differs & ~is_close.fill_null(False)
    if _is_inexact(old.dtype):
        for row in differs.arg_true():
            ours, theirs = old[row], new[row]
            if ours is not None and theirs is not None and len(ours) == len(theirs):
                differs[row] = _differs(ours, theirs).any()
    return differs


def _shown(column: pl.Series, row: int) -> str:
    value = column.slice(row, 1).to_list()[0]
    if isinstance(value, float):
        return f"{value:.10g}"
    text = "empty" if value is None else repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:59]}…"
