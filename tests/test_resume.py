import json
import os
import random
import re
import resource
import shutil
import signal
import time
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from breaking import (
    STAGED,
    assert_same,
    contents,
    finish,
    folder_of,
    has_passed,
    long,
    start,
    states,
    step_of,
    succeed,
    wait_until,
)

KILLS = int(os.environ.get("DOWNDRAG_KILLS", 2))
EVERY_STEP = "--set=output.checkpoint_every=0 s"


def unbroken_run(program, arguments, folder):
    started = time.monotonic()
    succeed(program, "run", *arguments, "-o", folder / "run.vtkhdf")
    seconds = time.monotonic() - started
    return SimpleNamespace(
        command=[program, "run", *arguments, "-o"],
        seconds=seconds,
        size=(folder / "run.vtkhdf").stat().st_size,
        contents=contents(folder / "run.vtkhdf"),
    )


@pytest.fixture(scope="module")
def unbroken(program, meshes, tmp_path_factory):
    return unbroken_run(program, [meshes / "staged.toml", *STAGED], tmp_path_factory.mktemp("unbroken"))


@pytest.fixture(scope="module")
def sinking(program, tmp_path_factory):
    return unbroken_run(program, [Path(__file__).with_name("sinking-raft.toml")], tmp_path_factory.mktemp("sinking"))


@pytest.fixture(params=["unbroken", "sinking"])
def either(request):
    """The kills and the full disks are shared between a staged site, and a raft over a moving water table."""
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def stepwise(program, meshes, tmp_path_factory):
    """Unbroken too, for tests that count on which checkpoints there are: a faster machine has fewer by the clock."""
    return unbroken_run(program, [meshes / "staged.toml", *STAGED, EVERY_STEP], tmp_path_factory.mktemp("stepwise"))


@pytest.fixture(scope="module")
def killed_once(stepwise, tmp_path_factory):
    path = tmp_path_factory.mktemp("killed") / "run.vtkhdf"
    with start(*stepwise.command, path) as process:
        wait_until(has_passed(path, 40), process)
        process.kill()
    return path.parent


@pytest.fixture
def killed(killed_once, tmp_path):
    return shutil.copytree(killed_once, tmp_path / "moved") / "run.vtkhdf"


def resume_to(expected, program, path):
    outcome = succeed(program, "resume", path)
    assert_same(path, expected.contents)
    assert not folder_of(path).exists()
    return outcome.stderr


def test_kills_at_random_moments(program, either, tmp_path):
    draw, stages, path = random.Random(1986), Counter(), tmp_path / "run.vtkhdf"
    starts = either.contents["history/stages/days"][:, 0]
    while stages.total() < KILLS // 2:
        path.unlink(missing_ok=True)
        with start(*either.command, path) as process:
            wait_until((folder_of(path) / "start").exists, process)
            time.sleep(draw.uniform(0, either.seconds))
            process.kill()
        if process.returncode == 0:
            continue
        step = max([0, *(step_of(state) for state in states(path))])
        stages[int(np.searchsorted(starts, either.contents["history/time"][step], "right"))] += 1
        if draw.random() < 0.3:
            with start(program, "resume", path) as process:
                time.sleep(draw.uniform(0, 0.3 * either.seconds))
                process.kill()
        assert "damaged" not in resume_to(either, program, path)
    print("kills by stage:", sorted(stages.items()))


@pytest.mark.parametrize(
    ("model", "changes", "stop"),
    [
        long("staged.toml", [*STAGED, "--set=solver.method=iterative"], signal.SIGINT),
        long("footing.toml", ["--set=mesh.size=2.5"], signal.SIGTERM),
        ("footing.toml", ["--set=mesh.size=4", "--set=solver.method=direct"], signal.SIGINT),
        long("fukui/site.toml", [], signal.SIGTERM),
        ("building.toml", ["--set=solver.method=iterative"], signal.SIGTERM),
        long("h-25.toml", ["--threads=1"], signal.SIGTERM),
        ("h-25.toml", ["--threads=2", "--set=solver.method=iterative"], signal.SIGINT),
    ],
)
def test_a_signal_leaves_a_checkpoint_for_each_solver(program, meshes, tmp_path, model, changes, stop):
    whole = unbroken_run(program, [meshes / model, *changes, EVERY_STEP], tmp_path)
    path = tmp_path / "broken.vtkhdf"
    with start(*whole.command, path) as process:
        wait_until(has_passed(path, len(whole.contents["history/time"]) // 3), process)
        process.send_signal(stop)
    assert process.returncode == 130
    assert "from day 0\n" not in resume_to(whole, program, path)


def cut(path, part=0.5):
    os.truncate(path, int(part * path.stat().st_size))


def flip(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 4
    path.write_bytes(data)


@pytest.mark.parametrize("harm", [cut, long(flip)])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(program, stepwise, killed, harm):
    harm(states(killed)[-1])
    harm(folder_of(killed) / "start")
    said = resume_to(stepwise, program, killed)
    assert said.count("is damaged") == 1 and "from day 0\n" not in said


def test_with_a_damaged_journal_it_starts_again(program, stepwise, killed):
    flip(folder_of(killed) / "journal")
    assert "journal is damaged" in resume_to(stepwise, program, killed)


@pytest.mark.parametrize("harm", [long(cut), flip, long(os.remove)])
def test_a_damaged_results_file_is_rebuilt(program, stepwise, killed, harm):
    harm(killed)
    assert "from day 0\n" not in resume_to(stepwise, program, killed)


def test_an_unfinished_run_is_neither_hidden_nor_replaced(program, stepwise, killed):
    refusal = finish(*stepwise.command, killed)
    assert refusal.returncode == 2 and "downdrag resume" in refusal.stderr
    old = states(killed)[-1]
    with start(program, "resume", killed) as process:
        wait_until(lambda: states(killed)[-1] != old, process)
        process.terminate()
    page = killed.with_name("page.html")
    assert "incomplete" in succeed(program, "report", killed, "-o", page).stderr
    assert "did not reach its end" in page.read_text()
    shutil.rmtree(folder_of(killed))
    refusal = finish(program, "resume", killed)
    assert refusal.returncode == 2 and "cannot be resumed" in refusal.stderr


@pytest.mark.parametrize("part", [long(0.01), 0.3, long(0.7), long(0.99)])
def test_a_limit_on_file_size(program, unbroken, tmp_path, part):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(part * unbroken.size),) * 2)

    outcome = finish(*unbroken.command, tmp_path / "run.vtkhdf", preexec_fn=limit)
    assert outcome.returncode == 1 and "downdrag resume" in outcome.stderr, outcome.stderr
    resume_to(unbroken, program, tmp_path / "run.vtkhdf")


@pytest.mark.parametrize("part", np.linspace(1.7, 0.05, max(1, KILLS // 20)))
def test_a_full_disk(program, either, tmp_path, part):
    if finish("mount", "-t", "tmpfs", "-o", f"size={int(part * either.size)}", "tmpfs", tmp_path).returncode:
        pytest.skip("a small disk cannot be mounted without root")
    try:
        path = tmp_path / "run.vtkhdf"
        for outcome in finish(*either.command, path), finish(program, "resume", path):
            assert outcome.returncode == 1 and "No space left" in outcome.stderr, outcome.stderr
        succeed("mount", "-o", f"remount,size={5 * either.size}", tmp_path)
        resume_to(either, program, path)
    finally:
        succeed("umount", tmp_path)


def test_two_runs_cannot_write_one_output(program, meshes, tmp_path):
    path = tmp_path / "run.vtkhdf"
    endless = [program, "run", meshes / "footing.toml", "-o", path, "--set=mesh.size=10", "--set=time.step=0.001 day"]
    with start(*endless) as process:
        try:
            wait_until(path.exists, process)
            for rival in [*endless, "--force"], [program, "resume", path]:
                outcome = finish(*rival)
                assert outcome.returncode == 2 and "another run is writing" in outcome.stderr
            for _ in range(5):
                assert "incomplete" in succeed(program, "export", path).stderr
        finally:
            process.kill()


def test_a_finished_run_goes_further_as_a_longer_one_would(program, meshes, tmp_path):
    model = [meshes / "staged.toml", *STAGED, "--set=time.outputs=['10 year', '20 year']"]
    whole = unbroken_run(program, [*model, "--set=time.end=40 year"], tmp_path).contents
    path = tmp_path / "short.vtkhdf"
    succeed(program, "run", *model, "--set=time.end=10 year", "-o", path)
    short = contents(path)
    assert "is finished" in succeed(program, "resume", path).stderr
    for end, words in [("5 year", "already come to day"), ("40", "unit")]:
        refusal = finish(program, "resume", path, "--end", end)
        assert refusal.returncode == 2 and words in refusal.stderr
    assert_same(path, short)

    with start(program, "resume", path, "--end", "40 year") as process:
        wait_until((folder_of(path) / "start").exists, process)
        process.kill()
    summary = json.loads(succeed(program, "resume", path, "--json").stdout)
    assert summary["complete"] and summary["end_day"] == 40 * 365.25 and not summary["warnings"]
    found = contents(path)
    assert found.keys() == whole.keys() and 20 * 365.25 in found["VTKHDF/Steps/Values"]
    for name in "history/piles/axial_force", "history/probes/settlement", "VTKHDF/CellData/effective_stress":
        np.testing.assert_array_equal(found[name][: len(short[name])], short[name])
        np.testing.assert_allclose(found[name][-1], whole[name][-1], atol=1e-3 * np.nanmax(abs(whole[name])))
    assert "is finished" in succeed(program, "resume", path, "--end", "40 year").stderr


@pytest.mark.long
def test_a_killed_study_resumes(program, meshes, tmp_path):
    (tmp_path / "study.toml").write_text(f"""format = 1
model = '{meshes / "staged.toml"}'
[[axis]]
name = "coarse"
alternative = [{{ name = "c", set.mesh = {{ size = [12, 12, 5] }}, set.output.checkpoint_every = "0 s" }}]
[[axis]]
name = "preload"
alternative = [{{ name = "a" }}, {{ name = "b", set.load.preload.pressure = "20 kPa" }}]
""")
    study = [program, "study", tmp_path / "study.toml", "--threads=2", "--limit=tilt=1/900", "-o"]
    whole, broken = tmp_path / "whole", tmp_path / "broken"
    outcomes = json.loads(succeed(*study, whole, "--json").stdout)
    assert json.loads(succeed(program, "resume", whole, "--json").stdout) == outcomes
    with start(*study, broken) as process:
        wait_until(has_passed(broken / "c-a.vtkhdf", 40), process)
        process.send_signal(signal.SIGSTOP)
        rival = finish(*study, broken)
        process.kill()
    assert "another run is writing" in rival.stderr
    left, seen = states(broken / "c-a.vtkhdf"), set()
    with start(program, "resume", broken) as process:
        while process.poll() is None:
            seen.update(states(broken / "c-a.vtkhdf"))
            time.sleep(0.002)
    assert process.returncode == 0
    assert min(map(step_of, seen.difference(left))) > step_of(left[-1]), "it started again"
    assert sorted(os.listdir(broken)) == sorted(os.listdir(whole))
    for name in "summary.csv", "report.html":
        assert (broken / name).read_text() == (whole / name).read_text()
    assert_same(broken / "c-a.vtkhdf", contents(whole / "c-a.vtkhdf"))


SMALL = Path(__file__).parent / "fixtures/format-1/model.toml"


def test_a_further_run_that_fails_can_be_taken_back(program, tmp_path):
    path = tmp_path / "run.vtkhdf"
    table = [["0 day", "0 kPa"], ["12 year", "0 kPa"], ["12.01 year", "900 kPa"]]
    crushing = f"load.0={{ kind = 'surcharge', x = [0, 6], pressure = {table} }}"
    succeed(program, "run", SMALL, "-o", path, "--set", crushing)
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    assert finish(program, "resume", path, "--end", "20 year").returncode == 1
    assert not json.loads(succeed(program, "export", path, "--json").stdout)["complete"]
    succeed(program, "resume", path, "--end", "11 year")
    assert before == {file.name: file.read_bytes() for file in tmp_path.iterdir()}


def test_resuming_replaces_only_the_results_that_it_was_started_over(program, stepwise, killed):
    other, page = killed.with_name("other.vtkhdf"), killed.with_name("page.html")
    succeed(program, "run", SMALL, "-o", other)
    succeed(program, "report", killed, other, "-o", page)
    assert all(words in page.read_text("utf-8") for words in ("best option is “A little", "1 option with unfinished"))
    shutil.copy(other, killed)
    refusal = finish(program, "resume", killed)
    assert refusal.returncode == 2 and "another model" in refusal.stderr

    with start(*stepwise.command, other, "--force") as process:
        wait_until((folder_of(other) / "start").exists, process)
        process.kill()
    assert re.search("earlier results|incomplete", succeed(program, "export", other).stderr)
    resume_to(stepwise, program, other)


def test_a_study_keeps_a_longer_run_and_a_strange_file(program, tmp_path):
    (tmp_path / "study.toml").write_text(f"""format = 1
model = '{SMALL}'
axis = [{{ name = "case", alternative = [{{ name = "a" }}, {{ name = "b" }}] }}]
""")
    study, out = [program, "study", tmp_path / "study.toml", "-o", tmp_path], tmp_path
    (out / "b.vtkhdf").write_text("precious")
    assert "already exists" in finish(*study).stderr
    succeed(program, "resume", out / "a.vtkhdf", "--end", "20 year")
    longer = contents(out / "a.vtkhdf")
    assert "later end" in finish(*study).stderr
    assert_same(out / "a.vtkhdf", longer)
    assert (out / "b.vtkhdf").read_text() == "precious"
    succeed(*study, "--force")
