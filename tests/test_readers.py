"""The results file, opened with the readers that users have."""

import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader


def step_through(reader, path):
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    for day in reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()):
        reader.UpdateTimeStep(day)
        yield day, reader.GetOutputDataObject(0)


def test_h5py_finds_the_documented_histories(h25, meshes):
    with h5py.File(h25) as file:
        assert (file.attrs["format"], file.attrs["complete"]) == (1, 1)
        assert file["model/toml"].asstr()[()] == (meshes / "h-25.toml").read_text()
        history = file["history"]
        days, depth = history["time"][:], history["piles/depth"][:]
        assert {0, 100, 500, 2000, 50000} <= set(days) and np.all(np.diff(days) > 0)
        assert list(history["probes/name"].asstr()) == ["A", "E", "far"]
        assert list(np.nanmax(depth, axis=1)[:5]) == [20, 25, 30, 35, 40]
        for name in ["settlement", "ground_settlement", "axial_force", "shaft_friction"]:
            assert np.array_equal(np.isnan(history["piles"][name]), [np.isnan(depth)] * len(days))
        for name in ["tip_force", "neutral_depth", "equal_settlement_depth"]:
            assert history["piles"][name].shape == (len(days), 10)
        names = []
        history.visit(names.append)
        assert all("units" in history[name].attrs for name in names if isinstance(history[name], h5py.Dataset))


def test_friction_adds_up_to_the_axial_force(h25):
    with h5py.File(h25) as file:
        piles = file["history/piles"]
        depth, friction, force = piles["depth"][4], piles["shaft_friction"][-1, 4], piles["axial_force"][-1, 4]
        assert force[0] - force[-1] == pytest.approx(np.pi * 0.4 * np.trapezoid(friction, depth), rel=1e-4)
        assert force[-1] == pytest.approx(piles["tip_force"][-1, 4], rel=1e-4)
        assert force[-1] == pytest.approx(25 * 9806.65 * np.pi * 0.2**2 * 0.03, rel=1e-4)
        neutral = piles["neutral_depth"][-1, 4]
        assert np.all(friction[depth < neutral] < 0) and np.all(friction[depth > neutral] > 0)
        slip = piles["settlement"][-1, 4] - piles["ground_settlement"][-1, 4]
        assert np.interp(piles["equal_settlement_depth"][-1, 4], depth, slip) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("reader, suffix", [(vtkHDFReader, ".vtkhdf"), (vtkXdmfReader, ".xmf2")])
def test_vtk_steps_through_the_same_numbers(h25, reader, suffix):
    with h5py.File(h25) as file:
        days, far = file["history/time"][:], file["history/probes/settlement"][:, 2]
        forces = np.nanmax(file["history/piles/axial_force"][:, :, 1::2], axis=(1, 2))
    seen = []
    for index, (day, grid) in enumerate(step_through(reader(), h25.with_suffix(suffix))):
        seen.append(day)
        corner = np.flatnonzero(np.all(vtk_to_numpy(grid.GetPoints().GetData()) == [48, 0, 0], axis=1))[0]
        assert -vtk_to_numpy(grid.GetPointData().GetArray("displacement"))[corner, 2] == pytest.approx(far[index])
        cells = {name: vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ["part", "axial_force"]}
        assert cells["axial_force"][cells["part"] == 1].max() == pytest.approx(forces[index])
    assert seen == pytest.approx(days)
    stress = grid.GetCellData().GetArray("effective_stress" if suffix == ".vtkhdf" else "effective_stress_ZZ")
    with h5py.File(h25) as file:
        stored = file["VTKHDF/CellData/effective_stress"][-grid.GetNumberOfCells() :]
    assert np.array_equal(vtk_to_numpy(stress), stored if suffix == ".vtkhdf" else stored[:, 2])
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    volumes = vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Volume"))
    assert volumes[cells["part"] == 0] == pytest.approx(3 * 3 * 5)
    assert set(cells["part"]) == {0, 1, 2, 3, 4}


def test_total_stress_in_open_ground_stays_the_overburden(program, meshes, tmp_path):
    model, path = meshes / "slope.toml", tmp_path / "level.vtkhdf"
    level = ["--set", "layer.clay.bottom=40", "--set", "mesh.size=[48, 4, 5]"]
    subprocess.run([program, "run", model, "-o", path, *level], check=True, capture_output=True)
    for _, grid in step_through(vtkHDFReader(), path):
        stress, water = (
            vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ["effective_stress", "pore_pressure"]
        )
        assert stress[:, 2] + water == pytest.approx(1.7 * 9.80665 * np.arange(37.5, 0, -5), rel=1e-5)
        assert stress[:, 0] == pytest.approx(stress[:, 2] / 2, rel=1e-5)


def test_a_running_file_can_be_read_and_an_interrupted_one_says_so(program, meshes, tmp_path):
    path = tmp_path / "long.vtkhdf"
    endless = ["--set", "mesh.size=10", "--set", "time.step=0.001 day"]
    with subprocess.Popen([program, "run", meshes / "footing.toml", "-o", path, *endless]) as process:
        try:
            stored = 0
            while stored < 3 and process.poll() is None:
                time.sleep(0.1)
                try:
                    with h5py.File(path) as file:
                        stored = len(file["history/time"])
                except (OSError, KeyError, RuntimeError):
                    continue
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    with h5py.File(path) as file:
        assert file.attrs["complete"] == 0 and len(file["history/probes/settlement"]) >= stored
    assert len(list(step_through(vtkHDFReader(), path))) >= 3
    assert "incomplete" in subprocess.run([program, "export", path], capture_output=True, text=True).stderr
