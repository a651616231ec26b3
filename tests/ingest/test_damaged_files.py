"""Seeded damage to the example of every format gives a refusal or a read, never anything else."""

import gzip
import io
import random
import zipfile

import openpyxl
import polars.selectors as cs
import pytest

from portcal import shipped
from portcal.errors import InputError
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Options, unpack

pytestmark = pytest.mark.slow

EXAMPLES = sorted(
    path for path in (shipped.DATA / "examples").rglob("*.*") if path.suffix not in (".md", ".pyc")
)
CATALOGUES = [path for path in EXAMPLES if path.name.startswith("earthquakes")]
LITTER = [b"", b",", b'"', b"\n", b"\0", b"-", b".", b"nan", b"1e999", b"9" * 30, b"\xff", b" "]
LITTER += [mark.encode() for mark in "９℃{<;\t"]
TRIALS = 3


def damaged(data, draw):
    at, lines = draw.randrange(len(data)), data.splitlines(keepends=True)
    line = draw.randrange(len(lines))
    match draw.randrange(6):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + bytes([draw.randrange(256)]) + data[at + 1 :]
        case 2:
            return b"".join(lines[:line] + lines[line + 1 :])
        case 3:
            return b"".join([*lines, lines[line]])
    return data[:at] + draw.choice(LITTER) + data[at + draw.randrange(5) :]


def read(bench, name, data):
    """Give the first frame, or None after a refusal that names the file."""
    try:
        (source,) = unpack(name, data, Options(station="yokohama"))
        batch = recognise(source).read(source, bench.inputs)
    except InputError as error:
        assert name in str(error)
        return None
    for rows in batch.rows:
        assert all(column.is_finite().all() for column in rows.frame.select(cs.float()))
    return batch.rows[0].frame if batch.rows else None


def values(frame):
    return set(frame.select("time", "lat", "lon", "depth_km", "magnitude").rows())


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_any_damage(bench, path):
    draw, data = random.Random(path.name), path.read_bytes()
    assert read(bench, path.name, data) is not None
    for _ in range(TRIALS):
        read(bench, path.name, damaged(data, draw))


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.name)
def test_a_catalogue_cut_in_its_last_record_gives_no_wrong_value(bench, path):
    data = path.read_bytes()
    whole = values(read(bench, path.name, data))
    for lost in range(2, 100, 13):
        frame = read(bench, path.name, data[:-lost])
        assert frame is None or values(frame) <= whole


def packed(kind, data):
    content = io.BytesIO()
    if kind == "gzip":
        return gzip.compress(data, mtime=0)
    if kind == "zip":
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr(zipfile.ZipInfo("a.csv"), data, zipfile.ZIP_DEFLATED)
    else:
        book = openpyxl.Workbook()
        for line in data.decode().splitlines():
            book.active.append(line.split(","))
        book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("kind", ["gzip", "zip", "xlsx"])
def test_a_damaged_container_is_refused_or_read_rightly(bench, kind):
    plain = (shipped.DATA / "examples" / "earthquakes.csv").read_bytes()
    draw, data, whole = random.Random(kind), packed(kind, plain), values(read(bench, "f", plain))
    assert values(read(bench, "f", data)) == whole
    for _ in range(2 * TRIALS):
        frame = read(bench, "f", damaged(data, draw))
        assert frame is None or values(frame) == whole
