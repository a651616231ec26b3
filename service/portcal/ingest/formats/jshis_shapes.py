"""J-SHIS `SHP_TYPE1` and `SHP_TYPE2` files: sources as rectangles, or as clouds of points.

After a line with the group's code and its number of shapes, each shape has a line of its own and
then one line for each rectangle or point.
"""

import polars as pl

from portcal.ingest.account import listed
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import fault_rows, jshis
from portcal.ingest.source import Source
from portcal.ingest.tables.text_table import TextTable

# Cells 1 and 2 give the position again in the old Tokyo datum.
_POINT = {"number": 0, "lon": 3, "lat": 4, "top_depth": 5}
_PLANE = _POINT | {"length": 6, "width": 7, "strike": 8, "dip": 9}
_PLANES_HEADING = {"code": 0, "magnitude": 1, "count": 2}
_POINTS_HEADING = {"code": 0, "magnitude": 1, "depth": 2, "count": 3}


def read(source: Source, stored: Stored) -> Batch:
    records = jshis.records(source, jshis.version_line(source))
    group = jshis.table(source, records.head(1), {"code": 0, "count": 1})
    is_heading = pl.col("0").str.contains(f"^{jshis.CODE}$").fill_null(False)
    records = records.slice(1).with_columns(is_heading=is_heading, shape=is_heading.cum_sum() - 1)
    if records.is_empty() or not records["is_heading"][0]:
        cause = "is not followed by a line with a shape's code and magnitude."
        raise source.error(cause, line=group.lines[0], value=group.text("code")[0])
    heading_rows, part_rows = records.filter("is_heading"), records.filter(~pl.col("is_heading"))
    first = [cell or "" for cell in heading_rows.select("0", "1", "2", "3").row(0)]
    is_cloud = jshis.figures_after_code(first) == 3

    layout = _POINTS_HEADING if is_cloud else _PLANES_HEADING
    headings = jshis.table(source, heading_rows, layout, name_from=len(layout))
    codes = headings.text("code")
    headings.refuse("code", ~codes.is_first_distinct(), "has a shape further up.")
    _check_counts(group, [len(codes)], "shapes")
    found = dict(part_rows["shape"].value_counts().iter_rows())
    counts = [found.get(shape, 0) for shape in range(len(codes))]
    _check_counts(headings, counts, "points" if is_cloud else "rectangles")

    table = jshis.table(source, part_rows, _POINT if is_cloud else _PLANE)
    _check_ending(table, "top_depth" if is_cloud else "dip")
    owners = codes.gather(part_rows["shape"])
    parts = fault_rows.positions(table) if is_cloud else fault_rows.planes(table, owners)
    magnitude = headings.numbers("magnitude")
    low, high = fault_rows.MAGNITUDE_RANGE
    cause = f"is impossible for {{}}: a magnitude lies from {low:g} to {high:g}."
    fault_rows.refuse_fault(
        headings, "magnitude", ~magnitude.abs().is_between(low, high), codes, cause
    )
    shapes = parts.group_by(owners.alias("shape_id"), maintain_order=True).all()
    shapes = shapes.with_columns(
        group_code=pl.lit(group.text("code")[0]),
        name=headings.text("name", required=False),
        min_magnitude=magnitude.abs(),
        max_magnitude=magnitude.abs(),
        is_jma_magnitude=magnitude > 0,
        focal_depth_km=headings.numbers("depth", 0, fault_rows.DEEPEST_KM),
    )
    lone = stored("hazard.without_activity", incoming=shapes.select("shape_id", "group_code"))
    # Only a note, as the ACT file may be the next one. The hazard study warns of what is left.
    note = (
        f"No activity row matches {listed([*lone['shape_id']])} so far. "
        "A shape counts once an ACT file gives its rate."
    )
    return Batch([fault_rows.shape_rows(shapes)], notes=[note] if lone.height else [])


def _check_counts(headings: TextTable, found: list[int], what: str) -> None:
    announced = headings.integers("count", 1, 10**7)
    for row, (code, count) in enumerate(zip(headings.text("code"), announced, strict=True)):
        if count != found[row]:
            cause = f"announces {count} {what}, but {found[row]} follow. Is the file cut off?"
            raise headings.source.error(cause, line=headings.lines[row], value=code)


def _check_ending(table: TextTable, last_column: str) -> None:
    """Refuse a file that ends inside its last number, which the counts cannot show."""
    cells, text = table.text(last_column), table.source.text
    has_decimals = cells.str.contains(r"[.,]\d")
    if text.endswith(cells[-1]) and not has_decimals[-1] and has_decimals.head(-1).all():
        cause = "looks cut off. If the line is complete, end it with a line break."
        raise table.source.error(cause, line=table.lines[-1], value=cells[-1])


FORMAT = Format(
    "J-SHIS shape file", "faults", lambda source: jshis.layout(source) == "shapes", read
)
