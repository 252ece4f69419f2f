"""Arguments, in the form that the compiled part takes."""

import datetime
import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._errors import InputError

PathLike = str | os.PathLike[str]
Model = PathLike | Mapping[str, Any]


@dataclass
class Source:
    path: Path | None
    json: str
    changes: list[tuple[str, str]]


def source(model: Model, changes: Mapping[str, Any] | None) -> Source:
    listed = [(key, json.dumps(_plain(value, key))) for key, value in (changes or {}).items()]
    if isinstance(model, Mapping):
        return Source(None, json.dumps(_plain(model, "")), listed)
    return Source(Path(model), "", listed)


def _plain(value: Any, key: str) -> Any:
    """With nothing in it that TOML lacks."""
    if isinstance(value, Mapping):
        return {str(name): _plain(item, f"{key}.{name}".lstrip(".")) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, f"{key}[{number}]") for number, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    # Other types with `tolist`, such as quantities, would lose their units.
    if type(value).__module__.startswith(("numpy", "pandas")) and hasattr(value, "tolist"):
        return _plain(value.tolist(), key)
    raise InputError(f"`{key}` cannot be {value!r}. Give text, a finite number, a list or a dict, or leave it out.")


def assignments(limits: Mapping[str, str | float] | None) -> list[str]:
    return [f"{key}={value}" for key, value in (limits or {}).items()]


def thread_count(threads: int | None) -> int | None:
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError(f"`threads` cannot be {threads}. Give from 1 to 1024, or leave it out.")
    return threads
