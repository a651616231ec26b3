"""portcal's slip methods against xslope's on random slopes."""

import warnings
from collections import defaultdict
from typing import Any

import numpy as np
from shapely import LineString, Polygon, unary_union
from xslope import solve
from xslope.slice import generate_slices

from portcal.numerics.slip import Circle, Section, safety_factors, section_from_mapping
from portcal.numerics.slip.breakdown import layer_outlines
from portcal.numerics.slip.given_surfaces import spencer_on_surface
from portcal.numerics.slip.section import Polyline, TensionCrack

SLOPES, SLICES = 200, 100
CONDITIONS = ("dry", "ru", "water table", "crack", "earthquake")


def xslope_model(section: Section) -> dict[str, Any]:
    """Soils, water, ru, the crack and the earthquake. No loads, k or saturated weights."""
    polygons = []
    for layer, x, top, bottom in layer_outlines(section):
        ring = np.vstack([np.column_stack([x, top]), np.column_stack([x, bottom])[::-1]])
        polygons.append({"polygon": Polygon(ring.round(9)).buffer(0), "mat_id": layer})
    materials = [
        {
            "name": str(number),
            "option": "mc",
            "gamma": layer.wet_weight,
            "c": layer.c0,
            "phi": layer.phi,
            "u": "ru" if layer.ru else "piezo" if section.water else "none",
            "ru": layer.ru or 0.0,
            "d": 0.0,
            "psi": 0.0,
        }
        for number, layer in enumerate(section.layers)
    ]
    crack = section.tension_crack or TensionCrack(0.0)
    return {
        "ground_surface": LineString(section.surface),
        "polygons": polygons,
        "domain_polygon": unary_union([zone["polygon"] for zone in polygons]),
        "materials": materials,
        "piezo_line": list(section.water or ()),
        "gamma_water": section.water_unit_weight,
        "water_loads": "auto",
        "dloads": [],
        "tcrack_depth": crack.depth,
        "tcrack_water": crack.water_depth,
        "k_seismic": section.seismic_coefficient,
    }


def xslope_factor(
    model: dict[str, Any], surface: Circle | Polyline, method: str, slices: int
) -> float:
    """xslope's safety factor, called below its search and its input checks. NaN if it has none."""
    given: dict[str, Any]
    if isinstance(surface, Circle):
        x, y, radius = surface.centre_x, surface.centre_y, surface.radius
        given = {"circle": {"Xo": x, "Yo": y, "R": radius, "Depth": y - radius}}
    else:
        given = {"non_circ": [{"X": x, "Y": y, "Movement": "Free"} for x, y in surface]}
    is_cut, cut = generate_slices(
        model, **given, num_slices=slices, debug=False, check_inputs=False
    )
    if not is_cut:
        return np.nan
    is_solved, found = getattr(solve, method)(cut[0])
    return float(found["FS"]) if is_solved else np.nan


def random_case(generator: np.random.Generator, condition: str) -> tuple[Section, Circle, Polyline]:
    """A slope of three soils, a circle under its toe, and a surface of three segments."""
    uniform = generator.uniform
    height, run = uniform(5, 15), uniform(3, 35)
    layers = [
        {
            "role": "native_sand",
            "bottom": [[-60, y + uniform(-1, 1)], [90, y + uniform(-1, 1)]],
            "wet_weight": uniform(16, 21),
            "c0": uniform(20, 70) if is_clay else uniform(0, 25),
            "phi": 0.0 if is_clay else uniform(10, 38),
            "ru": uniform(0, 0.4) if condition == "ru" else None,
        }
        for y, is_clay in zip((height / 2, -3, -30), uniform(size=3) < 0.3, strict=True)
    ]
    table, crack = height * uniform(0.2, 0.7), uniform(0.5, 3)
    keys: dict[str, dict[str, object]] = {
        "water table": {"water": [[-60, -0.2], [0, -0.2], [run, table], [90, table]]},
        "crack": {"tension_crack": {"depth": crack, "water_depth": crack * uniform()}},
        "earthquake": {"seismic_coefficient": uniform(0.05, 0.25)},
    }
    surface = [[-60, 0], [0, 0], [run, height], [90, height]]
    mapping = {"surface": surface, "layer": layers, "slides_toward": "left"}
    x, y, depth = uniform(0, 0.7 * run), height + uniform(1, 20), uniform(0.5, 5)
    circle = Circle(x, y, float(np.hypot(x, y)) + uniform(0.1, 5), "left")
    polyline = (
        (-depth * uniform(1.5, 4), 0.0),
        (run * uniform(0, 0.3), -depth),
        (run * uniform(0.6, 1), uniform(0, 3) - depth),
        (run + uniform(0.4, 1.5) * (height + depth), height),
    )
    return section_from_mapping(mapping | keys.get(condition, {})), circle, polyline


def main() -> None:
    warnings.simplefilter("ignore")  # xslope's, of tension between slices
    generator, pairs = np.random.default_rng(1), defaultdict(list)
    for number in range(SLOPES):
        section, circle, polyline = random_case(generator, CONDITIONS[number % len(CONDITIONS)])
        model = xslope_model(section)
        for method in ("bishop", "spencer"):
            ours = safety_factors(section, [circle], method, divisions=SLICES).item()
            pairs[f"{method}, circles"].append((ours, xslope_factor(model, circle, method, SLICES)))
        ours = spencer_on_surface(section, polyline).safety_factor or np.nan
        pairs["spencer, polylines"].append(
            (ours, xslope_factor(model, polyline, "spencer", SLICES))
        )
    for name, values in pairs.items():
        found, peer = np.array(values).T
        agrees, neither = np.abs(found / peer - 1) < 0.001, np.isnan(found) & np.isnan(peer)
        print(f"{name}: {agrees.sum()} of {SLOPES} within 0.1 %, {neither.sum()} solved by neither")
        for number in np.flatnonzero(~agrees & ~neither).tolist():
            condition = CONDITIONS[number % len(CONDITIONS)]
            print(f"    {number} ({condition}): {found[number]:.3f}, xslope {peer[number]:.3f}")


if __name__ == "__main__":
    main()
