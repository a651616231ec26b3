"""Checks of arguments, so that a mistake in a caller's script gives an error and not a number."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

Choice = TypeVar("Choice")


def require_choice(name: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}")


def chosen(name: str, value: object, choices: Mapping[Any, Choice]) -> Choice:
    """Give `choices[value]`, or raise a ValueError that names the argument and its choices."""
    require_choice(name, value, tuple(choices))
    return choices[value]


def require_positive(name: str, value: ArrayLike) -> None:
    values = np.asarray(value, dtype=float)
    if (faulty := values[~((values > 0) & (values < np.inf))]).size:
        raise ValueError(f"{name} must be above zero, not {faulty[0]:g}")
