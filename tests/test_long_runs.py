"""What a run meets on a workstation or a cluster: a hangup, a signal in a long step, limits on memory, and links."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from breaking import assert_same, contents, finish, folder_of, has_passed, start, states, step_of, succeed, wait_until

ENDLESS = ["--set=mesh.size=10", "--set=time.step=0.001 day", "--set=output.checkpoint_every=0 s"]


def test_under_nohup_a_hangup_does_not_stop_the_run(program, meshes, tmp_path):
    path = tmp_path / "run.vtkhdf"
    with start("nohup", program, "run", meshes / "footing.toml", "-o", path, *ENDLESS) as process:
        try:
            wait_until(has_passed(path, 2), process)
            process.send_signal(signal.SIGHUP)
            wait_until(has_passed(path, max(map(step_of, states(path))) + 30), process)
        finally:
            process.terminate()
    assert process.returncode == 130


@pytest.mark.long
@pytest.mark.parametrize("front_end", ["command", "python"])
def test_a_signal_does_not_wait_for_a_long_step(program, meshes, tmp_path, front_end):
    """One thread needs minutes to factor this mesh, so a run that waited would have stored a step."""
    path, model = tmp_path / "run.vtkhdf", meshes / "footing.toml"
    script = (
        "import signal, sys, downdrag; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "downdrag.run(sys.argv[1], sys.argv[2], threads=1, set={'solver.method': 'direct', 'mesh.size': 1})"
    )
    command = [program, "run", model, "-o", path, "--threads=1", "--set=solver.method=direct", "--set=mesh.size=1"]
    with start(*(command if front_end == "command" else [sys.executable, "-c", script, model, path])) as process:
        wait_until((folder_of(path) / "start").exists, process)
        process.send_signal(signal.SIGINT)
    assert process.returncode in (130, -signal.SIGINT) and not states(path) and (folder_of(path) / "start").exists()


def available(outcome):
    """In MB, from the refusal of a mesh."""
    assert outcome.returncode == 2, outcome.stderr
    size, unit = re.search(r"but ([\d.]+) (MB|GB) is available", outcome.stderr).groups()
    return float(size) * (1e3 if unit == "GB" else 1)


def test_ulimit_refuses_a_mesh_that_would_not_fit_and_runs_one_that_does(program, meshes, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (1_000_000_000,) * 2)

    run = [program, "run", meshes / "footing.toml", "-o", tmp_path / "run.vtkhdf", "--threads=2"]
    assert available(finish(*run, "--set=mesh.size=0.5", preexec_fn=limit)) < 1000
    assert "`ulimit -v` allows" in finish(*run, "--set=mesh.size=0.5", preexec_fn=limit).stderr
    search = ["--set=mesh.accuracy=2 %", "--set=mesh.refinement=12", "--set=time={ end = '1 year' }"]
    assert "Remove it and give a large `mesh.size`" in finish(*run, *search, preexec_fn=limit).stderr
    assert finish(*run, "--set=mesh.size=2.5", preexec_fn=limit).returncode == 0


def memory_group():
    """Gives where the memory controller is mounted, this process's group in it, and the names of its files."""
    groups = dict(line.split(":", 2)[1:] for line in Path("/proc/self/cgroup").read_text().splitlines())
    is_old = "memory" in groups
    for fields in map(str.split, Path("/proc/self/mountinfo").read_text().splitlines()):
        if ("memory" in fields[-1].split(",")) if is_old else fields[-3] == "cgroup2":
            group = os.path.relpath(groups["memory" if is_old else ""], fields[3])
            names = ("memory.limit_in_bytes", "memory.usage_in_bytes") if is_old else ("memory.max", "memory.current")
            return fields[4], Path(group), names
    pytest.skip("there is no control group for memory")


def test_the_limit_of_a_nested_control_group_counts(program, meshes, tmp_path):
    """Made-up groups hide the real ones from one process. As under Slurm, the limit is on a group above it."""
    mount, own, (limit, usage) = memory_group()
    groups = [own, *own.parents]
    for group in groups:
        (tmp_path / group).mkdir(parents=True, exist_ok=True)
        is_job = group == groups[max(len(groups) - 2, 0)]
        (tmp_path / group / limit).write_text(str(700_000_000 if is_job else 10**15))
        (tmp_path / group / usage).write_text("600000000")
        (tmp_path / group / "memory.stat").write_text("anon 100000000\ntotal_rss 100000000\n")
    hidden = ["unshare", "--map-root-user", "--mount", "sh", "-c", 'mount --bind "$0" "$1" && shift && exec "$@"']
    if not shutil.which("unshare") or finish(*hidden, tmp_path, mount, "true").returncode:
        pytest.skip("this user cannot have mounts of its own")
    check = [program, "check", meshes / "footing.toml", "--set=mesh.size=0.5"]
    assert available(finish(*hidden, tmp_path, mount, *check)) == 600


@pytest.mark.parametrize("exists", [True, False])
def test_an_output_that_is_a_link_stays_one(program, meshes, h25, tmp_path, exists):
    (tmp_path / "disk").mkdir()
    for name in "run.vtkhdf", "report.html":
        (tmp_path / name).symlink_to(f"disk/{name}")
    if exists:
        (tmp_path / "disk/run.vtkhdf").write_text("old")
    succeed(program, "run", meshes / "h-25.toml", "-o", tmp_path / "run.vtkhdf", "--force")
    succeed(program, "report", tmp_path / "run.vtkhdf", "-o", tmp_path / "report.html")
    assert_same(tmp_path / "disk/run.vtkhdf", contents(h25))
    succeed(program, "resume", tmp_path / "run.vtkhdf", "--end", "200 year")
    assert all((tmp_path / name).is_symlink() for name in os.listdir(tmp_path / "disk"))
    assert sorted(os.listdir(tmp_path / "disk")) == ["report.html", "run.vtkhdf"]


def test_a_link_and_its_target_are_one_output(program, meshes, tmp_path):
    (tmp_path / "disk").mkdir()
    link, target = tmp_path / "link.vtkhdf", tmp_path / "disk/run.vtkhdf"
    link.symlink_to(target)
    run = [program, "run", meshes / "footing.toml", *ENDLESS, "--force", "-o"]
    with start(*run, link) as process:
        try:
            wait_until(has_passed(target, 2), process)
            assert "another run is writing" in finish(*run, target).stderr
        finally:
            process.kill()


UNCERTAIN = '{ key = "layer.*.permeability", distribution = "lognormal", variation = 0.5 }'
JOBS = {
    "study": 'axis = [{ name = "case", alternative = [{ name = "a" }, { name = "b" }, { name = "c" }] }]',
    "risk": f"samples = 8\nuncertain = [{UNCERTAIN}]",
}


@pytest.mark.parametrize("command", JOBS)
def test_a_copied_job_goes_on_with_its_own_files(program, meshes, tmp_path, command):
    job, copy = tmp_path / "job", tmp_path / "copy"
    model = (meshes / "footing.toml").read_text().replace("size = 1.25", "size = 10")
    job.mkdir()
    (job / "job.toml").write_text(f'format = 1\nmodel = "model.toml"\n{JOBS[command]}')
    (job / "model.toml").write_text(model.replace('step = "40 day"', 'step = "0.001 day"'))
    with start(program, command, job / "job.toml", "-o", job / "out", "--threads=1") as process:
        wait_until((job / f"out/{command}.resume/start-copy").exists, process)
        process.kill()
    shutil.copytree(job, copy)
    shutil.copytree(job / "out", tmp_path / "alone")
    (job / "model.toml").write_text("spoilt")
    (copy / "model.toml").write_text(model)
    assert str(copy) in succeed(program, "resume", copy / "out").stderr
    assert str(job / "job.toml") in finish(program, "resume", tmp_path / "alone").stderr
    shutil.copytree(job / "out", tmp_path / "orphan")
    shutil.rmtree(job)
    assert f"Give that file to `downdrag {command}`" in finish(program, "resume", tmp_path / "orphan").stderr


def test_a_resumed_study_remembers_that_it_was_forced(program, meshes, tmp_path):
    (tmp_path / "study.toml").write_text(f"""format = 1
model = '{meshes / "h-25.toml"}'
axis = [{{ name = "case", alternative = [{{ name = "a" }}, {{ name = "b" }}, {{ name = "c" }}] }}]
""")
    out = tmp_path / "out"
    study = [program, "study", tmp_path / "study.toml", "-o", out, "--threads=1"]
    succeed(*study)
    (out / "c.vtkhdf").write_text("another program's")
    with start(*study, "--force") as process:
        wait_until(folder_of(out / "a.vtkhdf").exists, process)
        process.kill()
    outcomes = json.loads(succeed(program, "resume", out, "--json").stdout)
    assert [outcome["status"] for outcome in outcomes[1:]] == ["solved", "solved"]
    assert subprocess.check_output([*study, "--json"], stderr=subprocess.DEVNULL).count(b'"unchanged"') == 3
