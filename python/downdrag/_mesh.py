"""The mesh with its fields at one time, for PyVista."""

import numpy as np
import pyvista
from numpy.typing import NDArray

from ._arrays import entries, numbers
from ._native import File


def grid(file: File, times: list[tuple[int, float]], spent: int | None) -> pyvista.UnstructuredGrid:
    """The sum of some stored `times`, each with its weight. The displacement of the `spent` one counts as zero."""
    offsets, corners, kinds = (
        numbers(file, f"VTKHDF/{name}").astype(int) for name in ("Offsets", "Connectivity", "Types")
    )
    cells = np.insert(corners, offsets[:-1], np.diff(offsets))
    mesh = pyvista.UnstructuredGrid(cells, kinds.astype(np.uint8), numbers(file, "VTKHDF/Points"))
    for group, data, count in [
        ("PointData", mesh.point_data, mesh.n_points),
        ("CellData", mesh.cell_data, mesh.n_cells),
    ]:
        for entry in entries(file, f"VTKHDF/{group}"):
            name, path = entry["name"], f"VTKHDF/{group}/{entry['name']}"
            if not entry["varies_with_time"]:
                data.set_array(numbers(file, path).astype(np.int32), name)
                continue
            parts: list[NDArray[np.float64]] = [
                weight * numbers(file, path, (time * count, (time + 1) * count))
                for time, weight in times
                if (name, time) != ("displacement", spent)
            ]
            data.set_array(np.sum(parts, axis=0), name)
    return mesh
