"""Tasks' answers in a form that can be stored between runs."""

from collections.abc import Callable
from typing import Any, get_type_hints

import msgspec
import numpy as np
import scipy

from portcal.engine import fingerprints


def fingerprint(task: Callable[[Any], object], item: object) -> str:
    code = (fingerprints.of_code(task.__module__), np.__version__, scipy.__version__)
    return fingerprints.digest([task.__qualname__, *code, encoded(item)])


def encoded(value: object) -> bytes:
    return msgspec.msgpack.encode(value, enc_hook=_from_numpy)


def decoded(task: Callable[[Any], object], answer: bytes) -> Any:
    """Rebuild an answer as the type that the task is declared to return."""
    return msgspec.msgpack.decode(answer, type=get_type_hints(task)["return"], dec_hook=_to_numpy)


def _from_numpy(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    raise NotImplementedError(f"a {type(value).__name__} cannot be cached")


def _to_numpy(_: type, stored: Any) -> object:
    dtype, shape, content = stored
    return np.frombuffer(content, dtype).reshape(shape).copy()
