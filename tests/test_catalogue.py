"""What follows from the catalogue of results, as outside readers see it."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

import downdrag
from breaking import succeed
from interface import CHANGES, MODEL

pytestmark = pytest.mark.filterwarnings("ignore::downdrag.DowndragWarning")

# xarray gives this notice for every file, whether or not it has an axis with no name.
pytestmark = pytest.mark.filterwarnings("ignore:The 'phony_dims' kwarg")


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    return downdrag.run(MODEL, tmp_path_factory.mktemp("all") / "run.vtkhdf", set=CHANGES, progress=False)


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_plain_xarray_sees_named_axes_and_coordinates(everything, engine):
    with xarray.open_dataset(everything.path, group="history/piles", engine=engine) as piles:
        force = piles.axial_force
        assert force.dims == ("time", "pile", "station") and force.attrs["units"] == "kN"
        assert set(force.coords) == {"time", "pile", "station", "depth"}
        assert list(piles.pile) == ["A", "B", "C", "D"] and piles.time[-1] == 11 * 365.25
        assert piles["at"].sel(pile="B", plan="x") == 9
        np.testing.assert_array_equal(force.sel(pile="C"), everything.piles.axial_force.sel(pile="C"))
    with xarray.open_datatree(everything.path, group="history", engine=engine) as history:
        assert history["frame/members"].end_moments.dims == ("time", "member", "moment")
        assert history["stages"].days.sel(stage="building", bound="start") == 365.25 / 2
        assert history.degree_of_consolidation.dims == ("time",)
        assert not [name for group in history.subtree for name in group.dims if "phony" in name]


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_a_site_with_no_building_opens_too(meshes, tmp_path, engine):
    results = downdrag.run(meshes / "soft-clay.toml", tmp_path / "run.vtkhdf", progress=False)
    with xarray.open_datatree(results.path, group="history", engine=engine) as history:
        assert history["piles"].load().axial_force.shape == (history.sizes["time"], 0, 0)
        np.testing.assert_array_equal(history["probes"].settlement, results.probes.settlement)


def test_a_run_gives_every_quantity(everything):
    """The writer stores NaN for a quantity that a record lacks, as a record from an older version may."""
    numbers = {name: array for name, array in everything.histories.variables.items() if array.dtype == float}
    missing = [name for name, array in numbers.items() if np.isnan(array).all()]
    assert len(numbers) > 40 and all(name.startswith("rafts_") for name in missing)


def test_a_file_that_lacks_a_quantity_is_read_and_carried_further(program, everything, tmp_path):
    path = tmp_path / "older.vtkhdf"
    path.write_bytes(Path(everything.path).read_bytes())
    with h5py.File(path, "r+") as file:
        del file["history/piles/equal_settlement_depth"]
        steps = len(file["history/time"])
    assert "equal_settlement_depth" not in succeed(program, "export", path).stdout
    assert "equal_settlement_depth" not in downdrag.open(path).piles
    depths = downdrag.resume(path, end="12 year", progress=False).piles.equal_settlement_depth
    assert np.isnan(depths[:steps]).all() and np.isfinite(depths[steps:]).all()
