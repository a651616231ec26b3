"""Parquet files, which are read as the CSV that holds the same table."""

import io

import polars as pl

MARK = b"PAR1"
_ROWS_AT_A_TIME = 250_000


def as_csv(data: bytes, max_bytes: int) -> str:
    """Give the table as CSV text, or raise ValueError if it is damaged or exceeds `max_bytes`."""
    text = io.BytesIO()
    try:
        table = pl.scan_parquet(io.BytesIO(data))
        table = table.select(_as_text(*column) for column in table.collect_schema().items())
        rows = table.select(pl.len()).collect().item()
        for start in range(0, max(rows, 1), _ROWS_AT_A_TIME):
            piece = table.slice(start, _ROWS_AT_A_TIME).collect()
            size = piece.select(pl.all().str.len_bytes().cast(pl.Int64).sum()).sum_horizontal()[0]
            if max(text.tell() + size, rows) > max_bytes:
                raise ValueError(f"it holds over {max_bytes // 2**20} MB; split it by years")
            piece.write_csv(text, include_header=start == 0)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise ValueError(str(error).partition("\n")[0]) from None
    return text.getvalue().decode()


def _as_text(name: str, kind: pl.DataType) -> pl.Expr:
    column = pl.selectors.by_name(name).as_expr()
    if isinstance(kind, pl.Datetime):
        return column.dt.to_string("%Y-%m-%dT%H:%M:%S%.f" + ("%:z" if kind.time_zone else ""))
    if kind.is_nested() or kind in (pl.Binary, pl.Duration):
        return pl.when(column.is_not_null()).then(pl.lit(str(kind.base_type()))).alias(name)
    return column.cast(pl.String)
