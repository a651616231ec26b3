"""Tables written as offices save them, and what the store holds after one is read."""

import csv
import io

import xlsxwriter

_STORED = {
    "wind": """
        SELECT site_id, year(timezone('Etc/GMT-9', time)), round(max(value), 2)
        FROM station_values WHERE load = 'wind' GROUP BY ALL ORDER BY ALL
    """,
    "waves": "SELECT site_id, round(height_m, 2) FROM storm_peaks ORDER BY ALL",
    "accelerations": """
        SELECT site_id, round(acceleration_gal, 1) FROM input.current_accelerations ORDER BY ALL
    """,
    "earthquakes": """
        SELECT strftime(timezone('Etc/GMT-9', time), '%Y-%m-%d %H:%M'), round(lat, 4),
            round(lon, 4), depth_km, magnitude
        FROM input.earthquake_records
        WHERE ingest_id = (SELECT max(ingest_id) FROM input.ingests) ORDER BY ALL
    """,
    "faults": """
        SELECT source_id, process, mean_interval_years, last_event_year
        FROM input.fault_activities
        WHERE ingest_id = (SELECT max(ingest_id) FROM input.ingests) ORDER BY ALL
    """,
    "sites": """
        SELECT site_id, round(lat, 4), round(lon, 4), zone FROM input.sites
        WHERE ingest_id = (SELECT max(ingest_id) FROM input.ingests) ORDER BY ALL
    """,
}


class Formatted:
    """A cell with a number format, or with other properties of xlsxwriter's formats."""

    def __init__(self, value, num_format="General", **properties):
        self.value, self.properties = value, {"num_format": num_format, **properties}


class Merged:
    """A cell that is merged over the rows below it, or the columns to its right."""

    def __init__(self, value, rows=1, columns=1):
        self.value, self.rows, self.columns = value, rows, columns


class Formula:
    def __init__(self, formula, value):
        self.formula, self.value = formula, value


def stored(bench, outcome):
    """Give what an ingest has put in the store, in a form that is short to write down."""
    return bench.rows(_STORED[outcome.kind])


def winds(site, first_year, *speeds):
    """Give annual maxima as `stored` does."""
    return [(site, first_year + at, speed) for at, speed in enumerate(speeds)]


def said(outcome):
    return " ".join([*outcome.notes, *outcome.warnings])


def as_csv(rows, encoding="cp932"):
    text = io.StringIO()
    csv.writer(text).writerows([[getattr(cell, "value", cell) for cell in row] for row in rows])
    return text.getvalue().encode(encoding)


def as_xlsx(sheets, finish=lambda sheet: None):
    """Write rows, or rows by sheet. `finish` may add comments and the like to each sheet."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_formulas": False}) as book:
        for title, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
            sheet = book.add_worksheet(title)
            for line, row in enumerate(rows):
                for at, cell in enumerate(row):
                    _write(book, sheet, line, at, cell)
            finish(sheet)
    return content.getvalue()


def _write(book, sheet, line, at, cell):
    if isinstance(cell, Merged):
        sheet.merge_range(line, at, line + cell.rows - 1, at + cell.columns - 1, cell.value)
    elif isinstance(cell, Formatted):
        sheet.write(line, at, cell.value, book.add_format(cell.properties))
    elif isinstance(cell, Formula):
        sheet.write_formula(line, at, cell.formula, None, cell.value)
    elif cell not in (None, ""):
        sheet.write(line, at, cell)
