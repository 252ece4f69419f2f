"""The datasets of a results file, as NumPy and xarray see them."""

import json
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ._native import File

# What the axes after time count, by group.
ITEMS = {"probes": "probe", "piles": "pile", "stages": "stage", "frame": "column", "frame/members": "member"}

# A further axis with its labels, by the dataset's last name.
PLAN, SPACE = ("plan", ["x", "y"]), ("axis", ["x", "y", "z"])
FURTHER = {
    "at": PLAN,
    "largest_settlement_at": PLAN,
    "start": SPACE,
    "end": SPACE,
    "days": ("bound", ["start", "end"]),
    "end_moments": ("moment", ["start_y", "start_z", "end_y", "end_z"]),
}


def numbers(file: File, path: str, rows: tuple[int, int] | None = None) -> NDArray[np.float64]:
    shape, data = file.numbers(path, rows)
    return np.frombuffer(data).reshape(shape).copy()


def entries(file: File, group: str) -> list[dict[str, Any]]:
    listed: list[dict[str, Any]] = json.loads(file.entries(group))
    return listed


def labelled(file: File, prefix: str = "") -> xr.Dataset:
    """The histories whose names start with `prefix`, without it, and with `_` for `/`."""
    days = file.days
    variables: dict[str, Any] = {}
    coordinates: dict[str, Any] = {"time": ("time", days, {"units": "day"})}
    for entry in entries(file, "history"):
        name, path = entry["name"], f"history/{entry['name']}"
        if not name.startswith(prefix) or name in ("time", "ground/points"):
            continue
        group, _, last = name.rpartition("/")
        if last == "name":
            coordinates[ITEMS[group]] = np.array(file.texts(path), dtype=str)
            continue
        values: NDArray[Any]
        if entry["units"] == "text":
            values = np.array(file.texts(path), dtype=str)
        else:
            values = numbers(file, path, (0, len(days)) if entry["varies_with_time"] else None)
        axes = ["time"] * entry["varies_with_time"]
        if name == "frame/erected":
            values = np.array(values[0] if len(values) else np.nan)
        elif group in ITEMS and values.ndim > len(axes):
            axes.append(ITEMS[group])
        if last in FURTHER:
            axis, coordinates[axis] = FURTHER[last]
            axes.append(axis)
        elif values.ndim > len(axes):
            axes.append("station")
        target = coordinates if name == "piles/depth" else variables
        target[name.removeprefix(prefix).replace("/", "_")] = (axes, values, {"units": entry["units"]})
    return xr.Dataset(variables, coordinates)
