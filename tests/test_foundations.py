"""Rafts and pits, as the package, outside readers and resuming see them."""

import csv
import io

import numpy as np
import pytest
import pyvista
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

import downdrag
from breaking import assert_same, contents, has_passed, start, succeed, wait_until

pytestmark = pytest.mark.filterwarnings("ignore::downdrag.DowndragWarning")

CHANGES = [
    "--set=mesh={ size = [8, 8, 4] }",
    "--set=raft.slab.contact=rough",
    "--set=raft.slab.zone=[{ name = 'core', x = [0, 4], y = [0, 4], thickness = 1.2 }]",
    "--set=pile_type={ bored = { diameter = 0.6, young_modulus = '30 GPa', length = 10, stage = 'slab', "
    "shaft = { law = 'strength', strength = '30 kPa', yield_slip = '1 cm' }, tip = { law = 'free' } } }",
    "--set=pile_layout=[{ type = 'bored', x = [2, 8], y = [2, 6] }]",
    "--set=output.checkpoint_every=0 s",
]


@pytest.fixture(scope="module")
def basement(program, meshes, tmp_path_factory):
    path = tmp_path_factory.mktemp("basement") / "run.vtkhdf"
    succeed(program, "run", meshes / "basement.toml", *CHANGES, "-o", path)
    return downdrag.open(path)


def test_a_raft_gives_every_quantity_and_carries_its_load(basement):
    rafts = basement.rafts
    assert not [name for name, array in rafts.variables.items() if array.dtype == float and np.isnan(array).all()]
    end = rafts.isel(time=-1).sel(raft="slab")
    assert end.contact_force + end.pile_force == pytest.approx(108 * (70 + 25 * 0.9) + 16 * 25 * 0.3, rel=1e-4)


def test_the_springs_equal_the_commands_and_carry_the_load(program, basement):
    printed = succeed(program, "export", basement.path, "--table=springs", "--at=building").stdout
    springs = basement.springs("building")
    assert [row["name"] for row in csv.DictReader(io.StringIO(printed))] == list(springs["name"])
    assert list(springs["kind"]) == 4 * ["pile"] + 2 * ["raft_zone"]
    uplift = basement.rafts.water_force.sel(time=16 / 12 * 365.25, method="nearest").item()
    assert springs["force (kN)"].sum() + uplift == pytest.approx(10110, rel=1e-4)


@pytest.mark.parametrize("suffix", [".vtkhdf", ".xmf2"])
def test_vtk_sees_the_slab_and_the_pit(basement, suffix):
    path = basement.path.with_suffix(suffix)
    reader = vtkXdmfReader() if suffix == ".xmf2" else vtkHDFReader()
    reader.SetFileName(str(path))
    reader.UpdateTimeStep(basement.field_days[-1])
    site = pyvista.wrap(reader.GetOutputDataObject(0))
    sizes = site.compute_cell_sizes()
    assert sizes["Area"][site["part"] == 6].sum() == pytest.approx(12 * 9)
    assert sizes["Volume"][(site["part"] == 0) & (site["presence"] == 0)].sum() == pytest.approx(12 * 9 * 4)


def test_a_basement_resumes_exactly(program, meshes, basement, tmp_path):
    path = tmp_path / "run.vtkhdf"
    with start(program, "run", meshes / "basement.toml", *CHANGES, "-o", path) as process:
        wait_until(has_passed(path, 35), process)
        process.kill()
    succeed(program, "resume", path)
    assert_same(path, contents(basement.path))


def test_the_solvers_agree_on_a_basement(program, meshes, basement, tmp_path):
    path = tmp_path / "run.vtkhdf"
    succeed(program, "run", meshes / "basement.toml", *CHANGES, "--set=solver.method=iterative", "-o", path)
    for name in "pile_force", "contact_force":
        np.testing.assert_allclose(downdrag.open(path).rafts[name][-1], basement.rafts[name][-1], rtol=1e-3)
