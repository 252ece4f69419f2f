"""What earlier versions wrote must still open. The files under fixtures/ are never written again."""

import tarfile
from pathlib import Path

import numpy as np
import pytest

import downdrag
from breaking import contents, succeed

pytestmark = pytest.mark.filterwarnings("ignore::downdrag.DowndragWarning")


@pytest.fixture(params=sorted((Path(__file__).parent / "fixtures").iterdir()), ids=lambda folder: folder.name)
def kept(request, tmp_path):
    with tarfile.open(request.param / "runs.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    (tmp_path / "model.toml").write_bytes((request.param / "model.toml").read_bytes())
    return tmp_path


def assert_agrees(path, stored):
    """A regression check. A later solver may take other steps, so only the end is compared."""
    found = contents(path)
    assert found.keys() >= stored.keys() and found["@complete"] == 1
    for name in "probes/settlement", "piles/axial_force", "frame/settlement", "time":
        last = stored[f"history/{name}"][-1]
        np.testing.assert_allclose(found[f"history/{name}"][-1], last, atol=2e-3 * np.nanmax(abs(last)))


def test_the_model_runs(program, kept):
    succeed(program, "run", kept / "model.toml")
    assert_agrees(kept / "model.vtkhdf", contents(kept / "finished.vtkhdf"))


def test_the_results_open_whole_and_go_further(program, kept):
    path = kept / "finished.vtkhdf"
    stored, results = contents(path), downdrag.open(path)
    np.testing.assert_array_equal(results.histories.piles_axial_force, stored["history/piles/axial_force"])
    assert results.mesh()["displacement"].any()
    assert len(succeed(program, "export", path).stdout.splitlines()) == 1 + len(stored["history/time"])
    succeed(program, "report", path, "-o", kept / "page.html")
    succeed(program, "resume", path, "--end", "50 year")
    succeed(program, "run", kept / "model.toml", "--set", "time.end=50 year")
    assert_agrees(path, contents(kept / "model.vtkhdf"))


def test_the_checkpoint_resumes(program, kept):
    said = succeed(program, "resume", kept / "broken.vtkhdf").stderr
    assert "damaged" not in said and "from day 0\n" not in said
    assert_agrees(kept / "broken.vtkhdf", contents(kept / "finished.vtkhdf"))
