"""Deeply nested files and very long lines are refused with a message."""

import pytest

from portcal.errors import InputError
from portcal.ingest.nesting import MAX_DEPTH
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Source
from portcal.ingest.toml import read_toml

DEEP = 200_000
SECTION = "surface = 1\nbottom = 1\n"
NESTED = {
    "JSON arrays": "[" * DEEP + "]" * DEEP,
    "JSON objects": '{"mag":' * DEEP + "1" + "}" * DEEP,
    "XML": "<quakeml>" + "<a>" * DEEP + "</a>" * DEEP + "</quakeml>",
    "TOML arrays": f"{SECTION}a = {'[' * DEEP}{']' * DEEP}\n",
    "TOML tables": f"{SECTION}a = {'{b=' * DEEP}1{'}' * DEEP}\n",
    "TOML keys": f"{SECTION}{'a.' * DEEP}a = 1\n",
}


def refusal(text):
    source = Source("file", text.encode())
    with pytest.raises(InputError) as raised:
        recognise(source).read(source, None)
    return str(raised.value)


@pytest.mark.parametrize("name", NESTED)
def test_deep_nesting_is_refused(name):
    assert f"nested more than {MAX_DEPTH} levels" in refusal(NESTED[name])


@pytest.mark.parametrize("piece", ["x(", "(", "1", "単位", " ", "[a]"])
def test_a_long_cell_is_refused(piece):
    assert "no format" in refusal("x" + piece * DEEP)


@pytest.mark.parametrize("cell", ["1,", "a,"])
def test_a_long_row_is_refused(cell):
    assert "no format" in refusal("x" + cell * 10_000)


def test_the_limit_counts_levels_and_not_brackets_in_text():
    nested = "[" * MAX_DEPTH + "]" * MAX_DEPTH
    text = f"a = '{'[' * 99}'  # {'{' * 99}\nb = \"{'.a' * 99}\"\nc = {nested}\n"
    assert read_toml(Source("file", text.encode()))["a"] == "[" * 99
    assert "nested" in refusal(f"{SECTION}c = [{nested}]\n")
    assert "nested" not in refusal('{"a": "\\"' + "[" * 99 + '"}')
