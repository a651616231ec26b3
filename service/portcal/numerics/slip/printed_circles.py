"""Put circles that were rounded for print back on whatever they were meant to touch.

Critical circles pass through corners and graze boundaries, which is just where the safety factor
jumps: a millimetre takes an arc out of the model, into concrete, or short of its pass point.
"""

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.slip.ground import Ground

_DECIMALS = (5, 4, 3, 2)
_MISS = 1.5  # in units of the last decimal: rounding centre and radius moves an arc by 1.21
_MOST_PAIRS = 2**18  # of circles and contacts at once


def unrounded(ground: Ground, circles: Floats) -> Floats:
    """Move each circle with a rounded radius onto the contacts that rounding can have missed.

    Args:
        circles: Rows of x, y, radius and anchor, in the ground's frame.
    """
    radius, circles = circles[2], circles.copy()
    miss = np.zeros(radius.size)
    for decimals in _DECIMALS:
        miss[radius.round(decimals) == radius] = _MISS * 10.0**-decimals
    printed = np.flatnonzero((miss > 0) & (radius > 2 * miss))
    if printed.size:
        corners = _corners(ground)
        size = 1 + _MOST_PAIRS // (len(corners) + ground.segments.shape[1])
        for batch in np.split(printed, range(size, printed.size, size)):
            circles[:3, batch] = _onto_contacts(ground, corners, circles[:, batch], miss[batch])
    return circles


def _corners(ground: Ground) -> Floats:
    """Rows of x and y: the pass point first, then the vertices of the surface and of concrete."""
    layers = ground.section.layers
    rigid = [ground.from_section(layer.bottom) for layer in layers if layer.role == "rigid"]
    return np.vstack([ground.pass_point or (np.nan, np.nan), ground.surface, *rigid])


def _onto_contacts(ground: Ground, corners: Floats, circles: Floats, miss: Floats) -> Floats:
    """The radius meets the pass point or the nearest contact, and the centre a second one."""
    centre, radius, anchor, columns = circles[:2], circles[2], circles[3], np.arange(miss.size)
    distance, _ = _contacts(ground, corners, centre, anchor)
    gap = np.abs(distance - radius)
    is_near = gap < miss
    gap[0] = 0.0
    first = np.where(is_near, gap, np.inf).argmin(axis=0)
    second = np.where(is_near, np.abs(distance - distance[first, columns]), -1.0).argmax(axis=0)

    # An arc that ends upright at a corner has its centre level with it, or it cuts into the wall.
    moved, level = centre.copy(), np.append(corners[:, 1], np.nan).take(first, mode="clip")
    np.copyto(moved[1], level, where=np.abs(level - centre[1]) < miss / 2)
    for _ in range(2):
        distance, normal = _contacts(ground, corners, moved, anchor)
        apart = distance[second, columns] - distance[first, columns]
        toward = normal[:, second, columns] - normal[:, first, columns]
        moved -= np.nan_to_num(toward * apart / np.maximum((toward**2).sum(axis=0), 1e-6))
    moved = np.where(np.hypot(*(moved - centre)) < miss, moved, centre)
    distance = _contacts(ground, corners, moved, anchor)[0][first, columns]
    is_met = is_near.any(axis=0) & np.isfinite(distance)
    return np.where(is_met, np.vstack([moved, distance]), circles[:3])


def _contacts(
    ground: Ground, corners: Floats, centre: Floats, anchor: Floats
) -> tuple[Floats, Floats]:
    """[contact, circle] radius at which each is touched, or NaN, and the direction from it.

    The contacts are the corners, the ground at a free circle's anchor, and every segment.
    """
    x, y = centre
    at_anchor = np.stack([x - anchor, y - ground.lower_surface(anchor)])
    from_point = np.hstack([centre[:, None] - corners.T[:, :, None], at_anchor[:, None]])
    to_point = np.hypot(*from_point)
    is_touched = to_point > 0
    # Only the lower half is used, but a pass point may be just above the centre.
    is_touched[1:] &= from_point[1, 1:] > -_MISS * 10.0 ** -min(_DECIMALS)
    to_point[~is_touched] = np.nan

    start, end, intercept, slope = ground.segments[:, :, None]
    secant = np.hypot(1, slope)
    to_line = (y - intercept - slope * x) / secant
    foot = x + to_line * slope / secant
    to_line[(foot < start) | (foot > end)] = np.nan
    from_line = np.broadcast_to(np.stack([-slope / secant, 1 / secant]), (2, *to_line.shape))
    return np.vstack([to_point, to_line]), np.hstack([from_point / to_point, from_line])
