"""The datasets of a results file, as NumPy and xarray see them."""

import json
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ._native import File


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
    for quantity in json.loads(file.quantities()):
        name, units = quantity["path"], quantity["units"]
        # The numbers of the ground's points belong with the mesh.
        if not name.startswith(prefix) or name == "ground/points":
            continue
        axes = [axis["name"] for axis in quantity["axes"]]
        values: NDArray[Any]
        if units == "text":
            values = np.array(file.texts(f"history/{name}"), dtype=str)
        else:
            values = numbers(file, f"history/{name}", (0, len(days)) if "time" in axes else None)
        coordinates |= {axis["name"]: axis["words"] for axis in quantity["axes"] if "words" in axis}
        if quantity["axes"][0].get("names") == name:
            coordinates[axes[0]] = values
            continue
        if axes == ["frame"]:
            # A model has one frame at most, so its values need no axis.
            axes, values = [], np.array(values[0] if len(values) else np.nan)
        target = coordinates if quantity["is_coordinate"] else variables
        target[name.removeprefix(prefix).replace("/", "_")] = (axes, values, {"units": units})
    return xr.Dataset(variables, coordinates)
