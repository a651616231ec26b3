"""Make a section from a plain mapping, such as a TOML file gives, and refuse a faulty one."""

import difflib
from collections.abc import Mapping
from dataclasses import MISSING, fields, replace
from itertools import pairwise
from typing import Any, TypeVar

from portcal.numerics.slip.consistency import check_geometry, extent, layer_levels
from portcal.numerics.slip.field_values import LINE_FORM, TESTS_FORM, is_list, typed_value
from portcal.numerics.slip.ground import SAME_POINT_M
from portcal.numerics.slip.limits import check_complexity, check_lengths
from portcal.numerics.slip.parameters import Parameters
from portcal.numerics.slip.section import (
    SOIL_ROLES,
    STRENGTHLESS_ROLES,
    Layer,
    LineLoad,
    Polyline,
    Section,
    SectionError,
    Surcharge,
    TensionCrack,
    has_role,
)
from portcal.numerics.slip.soil_tests import with_tested_strength

_Record = TypeVar("_Record", Section, Layer, Surcharge, LineLoad, TensionCrack)

# The keys of the fields that a file names otherwise.
_KEYS = {
    "layers": "layer",
    "surcharges": "surcharge",
    "line_loads": "line_load",
    "from_x": "from",
    "to_x": "to",
}
_ROLES_WITH = {"ru": SOIL_ROLES, "cv": SOIL_ROLES, "tests": ("native_clay", "improved")}


def section_from_mapping(
    mapping: Mapping[str, Any], parameters: Mapping[str, float] | None = None
) -> Section:
    """Make a section from the keys of the section format. A value of None counts as absent.

    Args:
        parameters: Values in place of those that the mapping's `parameters` has for these names.

    Raises:
        SectionError: With the key, and the layer or load, that is at fault, or with the limit
            on size that the section passes.
    """
    check_lengths(mapping)
    section = _section(mapping, Parameters(mapping.get("parameters"), parameters))
    check_complexity(section)
    return _completed(section, mapping)


def section_of_any_size(mapping: Mapping[str, Any]) -> Section:
    """The same without the limits on size, for a section that was taken in before."""
    return _completed(_section(mapping, Parameters(mapping.get("parameters"))), mapping)


def in_plain_numbers(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """The same section's mapping without parameters, and with `c0`, `k` and `cv` for `tests`."""

    def plain(table: Mapping[str, Any], record: Any) -> dict[str, Any]:
        keys = {*table, *(("c0", "k", "cv") if "tests" in table else ())} - {"tests", "parameters"}
        values = {_KEYS.get(name, name): value for name, value in vars(record).items()}
        for key in keys & {"layer", "surcharge", "line_load"}:
            values[key] = [plain(*pair) for pair in zip(table[key], values[key], strict=True)]
        if values.get("tension_crack"):
            values["tension_crack"] = vars(values["tension_crack"])
        return {key: value for key, value in values.items() if key in keys}

    section = section_of_any_size(mapping)
    is_tested = any(layer.tests for layer in section.layers)
    return plain({**mapping, "cohesion_datum": 0} if is_tested else mapping, section)


def _completed(section: Section, mapping: Mapping[str, Any]) -> Section:
    """Check the geometry, and then give the layers that have tests their strength."""
    check_geometry(section)
    tested = [index for index, layer in enumerate(section.layers) if layer.tests]
    if not tested:
        return section
    layers, datum = list(section.layers), section.cohesion_datum
    if mapping.get("cohesion_datum") is None and (levels := layer_levels(section, tested[0])):
        datum = round(levels[1], 9)
    for index in tested:
        try:
            layers[index] = with_tested_strength(layers[index], datum)
        except SectionError as error:
            raise SectionError(f"layer {index + 1}: {error}") from None
    return replace(section, layers=tuple(layers), cohesion_datum=datum)


def _section(mapping: Mapping[str, Any], parameters: Parameters) -> Section:
    read_apart = ("layers", "surcharges", "line_loads", "tension_crack", "parameters")
    bare = _record(Section, mapping, "", parameters, **dict.fromkeys(read_apart, ()))
    surface = bare.surface

    def tables(key: str) -> list[tuple[Mapping[str, Any], str, Parameters]]:
        """The tables under a key, each with its place for the sake of messages."""
        found = mapping.get(key, ())
        if not is_list(found) or not all(isinstance(table, Mapping) for table in found):
            raise SectionError(f"{key} must be a list of tables, each headed [[{key}]]")
        return [(table, f"{key} {number}: ", parameters) for number, table in enumerate(found, 1)]

    section = replace(
        bare,
        layers=tuple(_layer(*table) for table in tables("layer")),
        surcharges=tuple(_surcharge(*table, surface) for table in tables("surcharge")),
        line_loads=tuple(_line_load(*table, surface) for table in tables("line_load")),
        tension_crack=_tension_crack(mapping.get("tension_crack"), parameters),
        parameters=tuple(parameters.values.items()),
        unused_parameters=parameters.unused(),  # last, once every formula has been read
    )
    if not section.layers:
        raise SectionError("layer is missing: a section needs at least one [[layer]]")
    if has_role(section, *STRENGTHLESS_ROLES).all():
        raise SectionError("layer roles are all weight_only or void, so nothing has any strength")
    graded = [number for number, layer in enumerate(section.layers, 1) if layer.k]
    if graded and mapping.get("cohesion_datum") is None:
        raise SectionError(f"cohesion_datum is missing, and layer {graded[0]} has k")
    return section


def _record(
    kind: type[_Record], table: Mapping[str, Any], place: str, formulas: Parameters, **given: Any
) -> _Record:
    """Make a record from a table, with each value that is not `given` held to its field's type."""
    known = {_KEYS.get(field.name, field.name): field for field in fields(kind)}
    known.pop("unused_parameters", None)  # a finding, which no file states
    for key in (key for key in table if key not in known):
        if kind not in (Section, TensionCrack) and key in {field.name for field in fields(Section)}:
            why = "belongs to the whole section: put it above the first [[table]]"
        elif nearest := difflib.get_close_matches(str(key).lower(), known, n=1):
            why = f"is not a known key; did you mean {nearest[0]}?"
        else:
            why = f"is not a known key; the keys are {', '.join(known)}"
        raise SectionError(f"{place}{key} {why}")
    for key, field in known.items():
        if field.name in given:
            continue
        if table.get(key) is not None:
            value = typed_value(table[key], field.type, place + key, formulas)
            given[field.name] = _LINES[key](value, place + key) if key in _LINES else value
        elif field.default is MISSING:
            raise SectionError(f"{place}{key} is missing")
    return kind(**given)


def _checked_line(points: Polyline, name: str) -> Polyline:
    if len(points) < 2:
        raise SectionError(f"{name} must be {LINE_FORM}")
    for number, ((before, _), (x, _)) in enumerate(pairwise(points), 2):
        if x < before - SAME_POINT_M:
            where = f"point {number}: x = {x:g} follows {before:g}"
            raise SectionError(f"{name} runs backwards at {where}")
    if points[-1][0] - points[0][0] <= SAME_POINT_M:
        raise SectionError(f"{name} has no width: all its points have the same x")
    return points


def _checked_slip_surface(points: Polyline, name: str) -> Polyline:
    """It may be typed from either end, and is kept from left to right."""
    if len(points) < 2:
        raise SectionError(f"{name} must be {LINE_FORM}")
    way = 1 if points[-1][0] >= points[0][0] else -1
    for number, ((before, _), (x, _)) in enumerate(pairwise(points), 2):
        where = f"at point {number}: x = {x:g} follows {before:g}"
        if way * (x - before) < -SAME_POINT_M:
            raise SectionError(f"{name} doubles back {where}")
        if way * (x - before) <= SAME_POINT_M:
            raise SectionError(f"{name} is vertical {where}. For a crack, give tension_crack")
    return points[::way]


_LINES = {
    **dict.fromkeys(("surface", "water", "bottom"), _checked_line),
    "slip_surface": _checked_slip_surface,
}


def _layer(table: Mapping[str, Any], place: str, formulas: Parameters) -> Layer:
    if table.get("saturated_weight") is None:
        table = {**table, "saturated_weight": table.get("wet_weight")}
    layer = _record(Layer, table, place, formulas)
    given = [key for key, value in table.items() if value is not None]
    for key, roles in _ROLES_WITH.items():
        if key in given and layer.role not in roles:
            raise SectionError(
                f"{place}{key} is given, but the role is {layer.role}, and only these have "
                f"it: {', '.join(roles)}"
            )
    if "tests" in given:
        if stated := [key for key in ("c0", "k", "cv") if key in given]:
            raise SectionError(
                f"{place}{stated[0]} is given beside tests, which set c0, k and cv. "
                "Remove one or the other"
            )
        if not layer.tests:
            raise SectionError(f"{place}tests is empty, and must be {TESTS_FORM}")
        return layer
    if layer.c0 < 0 and not layer.k:
        raise SectionError(f"{place}c0 can be negative only together with k, and is {layer.c0:g}")
    role, strengths = layer.role, [key for key in ("phi", "c0", "k") if getattr(layer, key)]
    if role in STRENGTHLESS_ROLES and strengths:
        raise SectionError(f"{place}{strengths[0]} is given, but a {role} layer has no strength")
    if role not in STRENGTHLESS_ROLES and not strengths:
        cure = "c0 = 999 to keep circles out" if role == "rigid" else "phi or c0"
        raise SectionError(
            f"{place}role is {role} with no strength: give {cure}, or use weight_only"
        )
    return layer


def _tension_crack(table: Any, formulas: Parameters) -> TensionCrack | None:
    if table is None:
        return None
    if not isinstance(table, Mapping):
        raise SectionError("tension_crack must be a table, as { depth = 2, water_depth = 0 }")
    crack = _record(TensionCrack, table, "tension_crack: ", formulas)
    if crack.water_depth > crack.depth:
        raise SectionError(
            f"tension_crack: water_depth is {crack.water_depth:g}, "
            f"but the crack is only {crack.depth:g} deep"
        )
    return crack


def _surcharge(
    table: Mapping[str, Any], place: str, formulas: Parameters, surface: Polyline
) -> Surcharge:
    load = _record(Surcharge, table, place, formulas)
    if load.to_x <= load.from_x:
        raise SectionError(
            f"{place}to must be greater than from ({load.from_x:g}), not {load.to_x:g}"
        )
    if load.to_x <= surface[0][0] or load.from_x >= surface[-1][0]:
        raise SectionError(f"{place}from and to lie outside the surface, {extent(surface)}")
    return load


def _line_load(
    table: Mapping[str, Any], place: str, formulas: Parameters, surface: Polyline
) -> LineLoad:
    load = _record(LineLoad, table, place, formulas)
    if not surface[0][0] <= load.x <= surface[-1][0]:
        raise SectionError(f"{place}x = {load.x:g} lies outside the surface, {extent(surface)}")
    if table.get("horizontal") is None and table.get("vertical") is None:
        raise SectionError(f"{place}horizontal and vertical are both missing")
    return load
