"""Random sections, and a search of them that shares neither grids nor refinement with portcal."""

from dataclasses import replace

import numpy as np

from portcal.numerics.slip import section_from_mapping
from portcal.numerics.slip.arcs import Circles
from portcal.numerics.slip.equilibrium import fellenius, resistance_shares
from portcal.numerics.slip.evaluation import evaluate
from portcal.numerics.slip.ground import build_ground
from portcal.numerics.slip.ground_types import frictional_cover_m
from portcal.numerics.slip.material_factors import scaled_phi
from tests.numerics.slip.sections import soil

# Table 3.4, for the CVs that the sections draw.
SANDY, BARE_CLAY = 1.01 / 0.92 / 0.88, 1.3
WITH_CLAY = {0.08: 1.05 / 0.95 / 0.89, 0.12: 1.04 / 0.93 / 0.90, 0.2: 1.04 / 0.87 / 0.92}


def random_section(seed):
    """A bank with a berm or a wall, on sand and clay, with perhaps a seam, water and a load."""
    generator = np.random.default_rng(seed)
    number, chance = generator.uniform, lambda share: generator.random() < share
    height, back, crest = number(4, 13), number(0, 1), number(6, 25)
    has_wall = chance(0.35)
    run, berm = number(1.3, 3) * height, number(0, 10)
    level = height * number(0.15, 0.4 if has_wall else 0.7)
    foot = -berm - level * number(1.5, 3)
    edge = 0.0 if has_wall else run * (1 - level / height)
    surface = [[-70, 0], [foot, 0], [-berm, level], [0, level], [edge, height]]
    far = edge + crest + number(1.3, 3) * height * (1 - back)
    surface += [[edge + crest, height], [far, back * height], [130, back * height]]

    def stratum(y):
        dip = number(-2, 2) * chance(0.4)
        return [[-70, y - dip], [130, y + dip]]

    sand, clay = -number(0, 5), -number(7, 20)
    layers = [
        soil(0, 18, "fill", phi=number(30, 42), c0=number(0, 8) * chance(0.6), saturated_weight=20),
        soil(stratum(sand), 19, phi=number(28, 38), c0=number(0, 4)),
        soil(stratum(clay), 16, c0=height * number(2, 6), k=number(0, 2)),
        soil(-30, 20, phi=38),
    ]
    if chance(0.3):
        seam = [[x, y - number(0.3, 1)] for x, y in layers[1]["bottom"]]
        layers.insert(2, soil(seam, 15, c0=height * number(0.5, 2)))
    mapping = {
        "surface": surface,
        "layer": layers,
        "cohesion_datum": 0,
        "clay_cv": generator.choice(list(WITH_CLAY)),
        "slides_toward": generator.choice(["left", "right", None]),
    }
    if has_wall:
        heel = [min(crest, number(0.6, 1) * height), level]
        layers.insert(0, soil([[0, level], heel], 21, "rigid", c0=999))
        mapping["pass_through"] = heel if chance(0.8) else None
    if chance(0.6):
        sea = number(0, 0.8) * height
        mapping["water"] = [[-70, sea], [130, sea]]
    if chance(0.5):
        start = edge + number(0, 3)
        mapping["surcharge"] = [{"from": start, "to": edge + crest, "pressure": number(5, 30)}]
    return section_from_mapping(mapping)


def with_all_strength_times(section, factor):
    """Every Fellenius safety factor is then so many times greater, and no circle changes row."""
    layers = (
        replace(old, c0=old.c0 * factor, k=old.k * factor, phi=scaled_phi(old.phi, factor))
        for old in section.layers
    )
    return replace(section, layers=tuple(layers))


def least_margin(section, count=6000):
    """The least of F over what its row requires, among the circles that a check claims to cover."""
    grounds = (build_ground(section, toward) for toward in ("left", "right"))
    return min(_least_toward(ground, count) for ground in grounds)


def _margins(slices):
    section, (x, _, radius, _) = slices.ground.section, slices.circles
    with_clay = np.where(frictional_cover_m(slices) < 5, BARE_CLAY, WITH_CLAY[section.clay_cv])
    required = np.where(resistance_shares(slices, "native_clay") < 0.1, SANDY, with_clay)
    ends = np.stack([slices.toe_x, slices.scarp_x])
    is_cracked = np.abs(ends - x) > radius - 1e-4
    if section.pass_through:
        is_covered = ~is_cracked[0] & (radius >= 0.5) & (slices.total(slices.length) >= 0.5)
    else:
        chord = np.hypot(*np.diff([ends, slices.circles.arc_y(ends)], axis=1)[:, 0])
        is_covered = ~is_cracked.any(axis=0) & (chord >= 0.5)
    return np.where(is_covered, fellenius(slices) / required, np.nan)


def _least_toward(ground, count):
    generator = np.random.default_rng(1)
    point = ground.pass_point

    def margins(rows, divisions=30):
        x, y, radius = rows.T
        if point:
            x, y = np.minimum(x, point[0]), np.maximum(y, point[1])
            radius = np.hypot(x - point[0], y - point[1])
        anchor = np.full(x.size, point[0] if point else np.nan)
        found = evaluate(ground, Circles(x, y, radius, anchor), _margins, divisions)
        return np.nan_to_num(found, nan=np.inf)

    # Each circle goes through the pass point, or else through a point near a corner of the surface.
    radius = np.exp(generator.uniform(np.log(0.3), np.log(150), count))
    x = generator.choice(ground.surface[1:-1, 0], count) + generator.normal(0, 0.4, count) * radius
    x, y = point or (x, np.interp(x, *ground.surface.T))
    angle = generator.uniform(0, np.pi / 2 if point else np.pi, count)
    rows = np.column_stack([x - radius * np.cos(angle), y + radius * np.sin(angle), radius])

    # The best of each class of size are then improved by ever smaller random steps.
    values, size = margins(rows), np.log(radius).astype(int)
    ranked = np.argsort(values)
    starts = np.concatenate([ranked[size[ranked] == own][:3] for own in np.unique(size)])
    best = rows[starts]
    for step in np.geomspace(0.15, 0.001, 14):
        moves = generator.normal(size=(len(best), count // 200, 3)) * step * best[:, None, 2:]
        moves[:, :, 2] = moves[:, :, 1] + 0.3 * moves[:, :, 2]  # valleys keep a circle's bottom
        moves[:, 0] = 0
        cloud = best[:, None] + moves
        values = margins(cloud.reshape(-1, 3)).reshape(len(best), -1)
        best = cloud[np.arange(len(best)), values.argmin(axis=1)]
    return margins(best, 100).min()
