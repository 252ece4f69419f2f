import json
import re
import time
from pathlib import Path

import h5py
import pytest

from breaking import STAGED, start, succeed


def test_fields_are_stored_as_chosen(program, meshes, tmp_path):
    def run(name, *changes):
        succeed(program, "run", meshes / "h-25.toml", "-o", tmp_path / name, *(f"--set={change}" for change in changes))
        with h5py.File(tmp_path / name) as file:
            names = {name for group in ("PointData", "CellData") for name in file["VTKHDF"][group]}
            return names, list(file["VTKHDF/Steps/Values"]), list(file["history/time"])

    names, stored, days = run("a", "output.fields=['pore_pressure']", "output.every=7", "time.outputs=[]")
    assert names == {"displacement", "pore_pressure", "part", "layer"} and stored == [*days[:-1:7], days[-1]]
    names, stored, days = run("b", "output.every=outputs", "time.outputs=['10 day']")
    assert len(names) == 11 and stored == [0, 10, days[-1]] and len(days) > 20
    succeed(program, "report", tmp_path / "a", tmp_path / "b", "-o", tmp_path / "page.html")


@pytest.mark.parametrize(
    "model",
    [
        ["h-25.toml"],
        ["h-25.toml", "--set=output.every=outputs"],
        ["footing.toml", "--set=mesh.size=2.5"],
        ["footing.toml", "--set=mesh.size=2.5", "--set=output.fields=[]"],
        ["staged.toml", *STAGED],
        ["slope.toml"],
    ],
)
def test_check_foretells_the_size_of_the_file(program, meshes, tmp_path, model):
    model = [meshes / model[0], *model[1:]]
    estimate = json.loads(succeed(program, "check", *model, "--json").stdout)["file_bytes"]
    succeed(program, "run", *model, "-o", tmp_path / "run.vtkhdf")
    print(estimate / (tmp_path / "run.vtkhdf").stat().st_size)
    assert 1 / 2 < estimate / (tmp_path / "run.vtkhdf").stat().st_size < 2


@pytest.mark.long
def test_memory_does_not_follow_the_steps(program, meshes, tmp_path):
    def peak(steps):
        path = tmp_path / f"{steps}.vtkhdf"
        changes = ["--set=mesh.size=4", "--set=time.step=0.1 day", f"--set=time.end={steps / 10} day"]
        process = start(program, "run", meshes / "footing.toml", "-o", path, *changes, "--set=output.every=1")
        # The peak in `rusage` would be this process's own, which a child inherits.
        peaks = []
        while process.poll() is None:
            peaks += re.findall(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_text())
            time.sleep(0.005)
        assert process.returncode == 0
        return 1024 * int(peaks[-1]), path.stat().st_size

    (few, small), (many, large) = peak(500), peak(3000)
    assert many - few < 0.1 * (large - small)
