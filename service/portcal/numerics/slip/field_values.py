"""One value of a section's file as the type of its field, or a refusal that says why not."""

import re
import reprlib
from collections.abc import Sequence
from numbers import Real
from typing import Any

import msgspec
import msgspec.inspect as types
import numpy as np

from portcal.numerics.slip.parameters import Parameters
from portcal.numerics.slip.section import Point, Polyline, SectionError

LINE_FORM = "a list of two or more points, [[x, y], [x, y], ...]"
TESTS_FORM = "a list of elevations with their cohesions, [[y, c], [y, c], ...]"
_LARGEST = 1e9  # beyond any survey grid, and far from overflow


def typed_value(value: Any, kind: Any, name: str, formulas: Parameters) -> Any:
    """A value with its formulas worked out, as a type. Refusals call it `name`."""
    if _has_text(value) and _holds_numbers(kind):
        value = _worked_out(value, formulas, name)
    return _converted(value, kind, name)


def _has_text(value: Any, depth: int = 2) -> bool:
    if depth and is_list(value):
        return any(_has_text(item, depth - 1) for item in value)
    return isinstance(value, str)


def _holds_numbers(kind: Any) -> bool:
    described = types.type_info(kind)
    present = described.types[0] if isinstance(described, types.UnionType) else described
    return isinstance(present, types.FloatType | types.TupleType | types.VarTupleType)


def _worked_out(value: Any, formulas: Parameters, name: str, depth: int = 2) -> Any:
    """A number, a point or a line, with each formula in it replaced by its value."""
    if isinstance(value, str):
        return formulas.number(value, name)
    if not depth or not is_list(value):
        return value
    return [
        _worked_out(item, formulas, f"{name} point {n}" if is_list(item) else name, depth - 1)
        for n, item in enumerate(value, 1)
    ]


def _converted(value: Any, kind: Any, name: str) -> Any:
    """A value as its type, or a SectionError that says what `name` must be."""
    is_line, plain = kind in (Polyline, Polyline | None), _plain(value)
    try:
        return msgspec.convert(plain, kind)
    except msgspec.ValidationError as error:
        if is_line and (at := re.search(r"\$\[(\d+)]", str(error))):
            return _converted(value[int(at[1])], Point, f"{name} point {int(at[1]) + 1}")
        expected = _in_words(types.type_info(kind), isinstance(plain, float))
        if "tests" in name.split():  # they have the type of a line
            expected = "two finite numbers, [y, c]" if kind is Point else TESTS_FORM
        raise SectionError(f"{name} must be {expected}, not {reprlib.repr(value)}") from None


def _plain(value: Any, depth: int = 2) -> Any:
    """Real numbers as floats and sequences as lists, for msgspec. The rest fits no type."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Real) and value <= _LARGEST and not value < -_LARGEST:
        return float(value)
    return [_plain(item, depth - 1) for item in value] if depth and is_list(value) else ...


def is_list(value: Any) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str)


def _in_words(kind: types.Type, is_number: bool) -> str:
    match kind:
        case types.UnionType(types=(present, _)):
            return _in_words(present, is_number)
        case types.FloatType(ge=least, lt=below) if is_number:
            return f"at least {least:g}" + (f" and below {below:g}" if below else "")
        case types.LiteralType(values=choices):
            return f"one of {', '.join(map(str, choices))}"
    return {
        types.FloatType: "a finite number, without quotes or a unit",
        types.BoolType: "true or false, without quotes",
        types.StrType: "text in quotes",
        types.TupleType: "two finite numbers, [x, y]",
        types.VarTupleType: LINE_FORM,
    }[type(kind)]
