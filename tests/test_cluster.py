import os
import signal
import threading

import pandas
import pytest
from distributed import Client, LocalCluster

import downdrag
from breaking import assert_same, contents

pytestmark = pytest.mark.filterwarnings("ignore::downdrag.DowndragWarning")


@pytest.fixture(scope="module")
def local(meshes, tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    return folder, downdrag.study(meshes / "tsuchiya/study.toml", folder, threads=2, progress=False)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def assert_equals_local(local, folder, table):
    assert len(table) == 18 and sorted(os.listdir(folder)) == sorted(os.listdir(local[0]))
    pandas.testing.assert_frame_equal(table, local[1], check_exact=True)
    for name in "summary.csv", "report.html":
        assert (folder / name).read_text() == (local[0] / name).read_text()
    for name in table["file"]:
        assert_same(folder / name, contents(local[0] / name))


@pytest.mark.long
def test_two_workers_equal_the_local_study(meshes, local, client, tmp_path):
    table = downdrag.study(meshes / "tsuchiya/study.toml", tmp_path, client=client, progress=False)
    assert_equals_local(local, tmp_path, table)


@pytest.mark.long
def test_also_when_one_is_killed_in_a_scenario(meshes, local, client, tmp_path):
    workers, over, killed = set(client.run(os.getpid).values()), threading.Event(), []

    def kill():
        # Each worker has one scenario open at a time, so with two open, either is in the middle of its own.
        while not over.wait(0.002):
            if len(list(tmp_path.glob("*.vtkhdf"))) > 5 and len(list(tmp_path.glob("*.vtkhdf.resume/journal"))) == 2:
                killed.append(min(workers))
                return os.kill(killed[0], signal.SIGKILL)

    killer = threading.Thread(target=kill)
    killer.start()
    try:
        table = downdrag.study(meshes / "tsuchiya/study.toml", tmp_path, client=client, progress=False)
    finally:
        over.set()
        killer.join()
    assert killed and killed[0] not in client.run(os.getpid).values()
    assert_equals_local(local, tmp_path, table)


def test_a_failed_scenario_is_raised_after_the_others_are_done(meshes, client, tmp_path):
    (tmp_path / "study.toml").write_text(f"""format = 1
model = '{meshes / "h-25.toml"}'
[[axis]]
name = "case"
[[axis.alternative]]
name = "overloaded"
set.pile_type.precast.tip = {{ law = "free" }}
set.load = [{{ kind = "pile_head", pile = "X0Y0", force = "900 MN" }}]
[[axis.alternative]]
name = "sound"
""")
    with pytest.raises(downdrag.Error, match="1 of 2 .*\noverloaded: .*can hold only"):
        downdrag.study(tmp_path / "study.toml", tmp_path / "out", client=client, progress=False)
    assert downdrag.open(tmp_path / "out/sound.vtkhdf").complete and (tmp_path / "out/report.html").exists()
