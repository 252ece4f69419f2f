"""What earlier versions wrote must still open. The files under fixtures/ are never written again."""

import tarfile
from pathlib import Path

import numpy as np
import pytest

import downdrag
from breaking import contents, states, step_of, succeed

pytestmark = pytest.mark.filterwarnings("ignore::downdrag.DowndragWarning")

# Later versions have corrected the physics of these models; docs/upgrading.md tells how.
CORRECTED = {"format-1", "checkpoint-2"}


@pytest.fixture(params=sorted((Path(__file__).parent / "fixtures").iterdir()), ids=lambda folder: folder.name)
def kept(request, tmp_path):
    with tarfile.open(request.param / "runs.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    (tmp_path / "model.toml").write_bytes((request.param / "model.toml").read_bytes())
    return tmp_path


@pytest.fixture
def is_corrected(request, kept):
    return request.node.callspec.params["kept"].name in CORRECTED


def assert_agrees(path, stored):
    """A regression check. A later solver may take other steps, so only the end is compared."""
    found = contents(path)
    assert found.keys() >= stored.keys() and found["@complete"] == 1
    for name in "probes/settlement", "piles/axial_force", "frame/settlement", "time":
        last = stored[f"history/{name}"][-1]
        np.testing.assert_allclose(found[f"history/{name}"][-1], last, atol=2e-3 * np.nanmax(abs(last)))


def assert_goes_on(path, earlier, rows):
    """The first rows are as they were, and the run has ended in balance, with no jump at the join."""
    found = contents(path)
    assert found["@complete"] == 1 and len(found["history/time"]) > rows
    for name in "probes/settlement", "piles/axial_force", "frame/settlement", "time":
        np.testing.assert_array_equal(found[f"history/{name}"][:rows], earlier[f"history/{name}"][:rows])
    assert found["history/balance/force_error"].max() <= 1e-4 and found["history/balance/water_error"].max() <= 1e-4
    settlements = found["history/probes/settlement"][:, 0]
    assert abs(settlements[rows] - settlements[rows - 1]) < 0.15 * settlements[-1]


def test_the_model_runs(program, kept, is_corrected):
    succeed(program, "run", kept / "model.toml")
    stored = contents(kept / "finished.vtkhdf")
    assert contents(kept / "model.vtkhdf").keys() >= stored.keys()
    if not is_corrected:
        assert_agrees(kept / "model.vtkhdf", stored)


def test_the_results_open_whole_and_go_further(program, kept, is_corrected):
    path = kept / "finished.vtkhdf"
    stored, results = contents(path), downdrag.open(path)
    np.testing.assert_array_equal(results.histories.piles_axial_force, stored["history/piles/axial_force"])
    assert results.mesh()["displacement"].any()
    assert len(succeed(program, "export", path).stdout.splitlines()) == 1 + len(stored["history/time"])
    succeed(program, "report", path, "-o", kept / "page.html")
    said = succeed(program, "resume", path, "--end", "50 year").stderr
    assert ("have been corrected since" in said) == is_corrected
    assert_goes_on(path, stored, len(stored["history/time"]))
    if not is_corrected:
        succeed(program, "run", kept / "model.toml", "--set", "time.end=50 year")
        assert_agrees(path, contents(kept / "model.vtkhdf"))


def test_the_checkpoint_resumes(program, kept, is_corrected):
    path = kept / "broken.vtkhdf"
    stored, step = contents(kept / "finished.vtkhdf"), step_of(states(path)[-1])
    said = succeed(program, "resume", path).stderr
    assert "damaged" not in said and "from day 0\n" not in said
    assert ("have been corrected since" in said) == is_corrected
    assert_goes_on(path, stored, step + 1)
    if not is_corrected:
        assert_agrees(path, stored)
