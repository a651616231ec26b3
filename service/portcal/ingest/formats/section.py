"""A cross-section for circular slip, in TOML. Its id is the file's stem."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl

from portcal.ingest.format import Batch, Format, Rows, Stored
from portcal.ingest.source import Source
from portcal.ingest.toml import read_toml, toml_keys
from portcal.numerics.slip import Section, SectionError, critical_circle, section_from_mapping
from portcal.numerics.slip.diagnostics import (
    hidden_layers,
    light_layers,
    lwl_above_water_m,
    outside_scope,
)
from portcal.numerics.slip.ground_types import suggested_ground
from portcal.numerics.slip.parameters import Parameters
from portcal.numerics.slip.soil_tests import ENOUGH_TESTS

_MOST_CHARACTERS = 1_000_000  # several times what the limits on a section's lists allow


def recognise(source: Source) -> bool:
    """Two telling keys are enough, so that a misspelt one is reported as that."""
    telling = {"surface", "layer", "bottom", "role", "wet_weight", "pass_through", "slides_toward"}
    found = telling & toml_keys(source)
    # Keys are sought only at the head of a file, which one long line of points can fill.
    return len(found) >= 2 or (found == {"surface"} and "[[layer]]" in source.text)


def read_section(source: Source) -> Section:
    """Read a section that is not to be stored."""
    return _section(source, _document(source))


def read_parametric(source: Source, name: str) -> Callable[[float], Section]:
    """Read a section as a function of one of its parameters.

    The function raises SectionError at a value with which the section is invalid.
    """
    document = _document(source)
    with _naming_the_file(source):
        Parameters(document.get("parameters")).require(name)
    return lambda value: section_from_mapping(document, {name: value})


def read(source: Source, stored: Stored) -> Batch:
    document = _document(source)
    section = _section(source, document)
    section_id = source.document_id
    said = document.pop("in_calibration", None)
    row = (section_id, said, json.dumps(_uniform(document), ensure_ascii=False, sort_keys=True))
    schema = {"section_id": pl.String, "in_calibration": pl.Boolean, "definition": pl.String}
    rows = [Rows("sections", pl.DataFrame([row], schema, orient="row"), key=["section_id"])]
    if source.is_shipped:
        return Batch(rows)

    replaces = not stored("slip.shipped_section", section_id=section_id).is_empty()
    in_calibration = replaces if said is None else said
    if in_calibration and section.seismic_coefficient:
        raise source.error(
            "seismic_coefficient is not 0, but the calibration is for the permanent situation. "
            "Set in_calibration = false."
        )
    if in_calibration and (beyond := _beyond_the_calibration(section)):
        raise source.error(
            f"{beyond}, which the Note's calibration does not cover. Set in_calibration = false."
        )
    with _naming_the_file(source):
        slip = critical_circle(section)

    notes, warnings = [], []
    if replaces and not in_calibration:
        warnings.append(
            f"This takes the shipped section {section_id} out of the calibration, which moves the "
            "factors. If it is a trial, retract it and give the file another name."
        )
    elif not in_calibration:
        notes.append(f"Section {section_id} is computed and reported, but moves no factor.")
    elif replaces:
        warnings.append(
            f"This replaces the shipped section {section_id}, and so enters the calibration. "
            "If it is a trial, retract it and give the file another name."
        )
    warnings += [
        f"Layer {number} is nowhere below the layers before it, and has no effect."
        for number in hidden_layers(section)
    ]
    warnings += [
        f"The weight of layer {number} is unlike that of a soil. Weights are in kN/m³, and "
        "saturated_weight has nothing taken off for buoyancy."
        for number in light_layers(section)
    ]
    warnings += [
        f"The parameter {name} is used by no formula, and has no effect."
        for name in section.unused_parameters
    ]
    if in_calibration and suggested_ground(section, slip.circle) == "clay_only":
        warnings.append(
            "Its clay has under 5 m of cover, for which the Note keeps a single safety factor. "
            "It enters the factors for ground with clay all the same."
        )
    if gap_m := lwl_above_water_m(section, slip.circle.toward):
        warnings.append(
            f"lwl is {abs(gap_m):g} m {'above' if gap_m > 0 else 'below'} the level of water at "
            "the toe, which acts as a residual head. Both should give the sea's level."
        )
    notes += [
        f"The {len(layer.tests)} tests of layer {number} give the characteristic c0 = "
        f"{layer.c0:.2f} at y = {section.cohesion_datum:g} and k = {layer.k:.3f}, with a CV of "
        f"{layer.cv:.3f}. `portcal check --pdf` shows the working."
        + (" Its b2 = 1 − 0.5/n is a recalled formula." if len(layer.tests) < ENOUGH_TESTS else "")
        for number, layer in enumerate(section.layers, 1)
        if layer.tests
    ]
    if section.slip_surface:
        notes.append("The study searches circles. Only `portcal check` solves slip_surface.")
    if section.lwl is not None and section.water is None:
        warnings.append("There is lwl but no water, so the section is dry.")
    return Batch(rows, notes=notes, warnings=warnings)


def _beyond_the_calibration(section: Section) -> str | None:
    for number, layer in enumerate(section.layers, 1):
        if layer.role == "improved":
            return f"layer {number} is improved ground"
        if layer.ru:
            return f"layer {number} has ru"
    return "there is a tension_crack" if "tension_crack" in outside_scope(section) else None


def _document(source: Source) -> dict[str, Any]:
    """Parsing takes about a second a megabyte, so a huge file is refused before it."""
    if len(source.text) > _MOST_CHARACTERS:
        raise source.error(
            f"has {len(source.text):,} characters, and the limit for a section is "
            f"{_MOST_CHARACTERS:,}. Use fewer layers and points."
        )
    return read_toml(source)


def _section(source: Source, document: dict[str, Any]) -> Section:
    with _naming_the_file(source):
        return section_from_mapping(document)


@contextmanager
def _naming_the_file(source: Source) -> Iterator[None]:
    try:
        yield
    except SectionError as error:
        cause = str(error)
        raise source.error(cause if cause.endswith("?") else f"{cause}.") from None


def _uniform(value: Any) -> Any:
    """Write 18 as 18.0, so that a section typed either way is the same section."""
    if isinstance(value, dict):
        return {key: _uniform(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_uniform(item) for item in value]
    return value if isinstance(value, str) else float(value) + 0.0


FORMAT = Format(
    "cross-section", "section", recognise, read, is_plain=True, shipped=["sections/*.toml"]
)
