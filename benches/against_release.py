"""Measures the last commit beside an earlier one, in fresh clones. Start it through benches/against-release."""

import argparse
import os
import signal
import subprocess
import tempfile
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path

from timing import CREEPING_CLAY, SLOPING_BASE, TOP, measure

PARTS = ["build", "runs", "ci"]
FOOTING = ["run", "footing.toml", "--set=mesh.size=1.25"]
RUNS = {
    "Footing, N = 32": FOOTING,
    "Over a sloping base": [*FOOTING, f"--set={SLOPING_BASE}"],
    "In creeping clay, N = 16": [
        "run",
        "footing.toml",
        "--set=mesh.size=2.5",
        f"--set={CREEPING_CLAY}",
        "--set=load.0.pressure=20 kPa",
    ],
    "Direct solver, N = 20": ["run", "footing.toml", "--set=mesh.size=2", "--set=solver.method=direct"],
    "The staged example": ["run", "staged.toml"],
    "The 18-model study": ["study", "tsuchiya/study.toml"],
}


def clone(commit: str, folder: Path) -> Path:
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", TOP, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "--quiet", commit], check=True)
    return folder


def processor_seconds(folder: Path, script: str) -> float:
    """Runs a script in a clone. A failure is reported, since a script that stops early seems quick."""
    log = folder.with_suffix(".log")
    with log.open("w") as output:
        process = subprocess.Popen([folder / script], cwd=folder, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        print(f"{script} FAILED in {folder.name}:", *log.read_text().splitlines()[-15:], sep="\n")
    return usage.ru_utime + usage.ru_stime


def at_once(script: str, commits: dict[str, str], work: Path) -> list[Path]:
    """Runs both at the same time, so that they share whatever else slows the machine. Gives their clones.

    Processor time is longer on a busy machine. So the first to end starts again, unmeasured, until the other ends.
    """
    folders = [clone(commit, work / side) for side, commit in commits.items()]
    with ThreadPoolExecutor() as pool:
        earlier, now = (pool.submit(processor_seconds, folder, script) for folder in folders)
        wait([earlier, now], return_when=FIRST_COMPLETED)
        again = clone(commits["now" if now.done() else "earlier"], work / "again")
        quiet = subprocess.DEVNULL
        with subprocess.Popen([again / script], stdout=quiet, stderr=quiet, start_new_session=True) as process:
            try:
                wait([earlier, now])
            finally:
                os.killpg(process.pid, signal.SIGKILL)
    share = now.result() / earlier.result()
    print(
        f"{script}: {now.result():.0f} s of processor time against {earlier.result():.0f} s, or {share:.1%}", flush=True
    )
    return folders


def in_turns(programs: list[Path], output: Path, repeats: int) -> None:
    for number, (label, (command, model, *changes)) in enumerate(RUNS.items()):
        arguments = [command, str(TOP / "meshes" / model), *changes, "--json", "--force"]
        arguments += ["-o", str(output / (f"study-{number}" if command == "study" else "run.vtkhdf"))]
        turns = [
            [measure(label, [str(program), *arguments], 1).seconds for program in programs] for _ in range(repeats)
        ]
        earlier, now = (min(seconds) for seconds in zip(*turns, strict=True))
        print(f"{label}: {now / earlier:.2f} times the earlier commit's time\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="The earlier commit.")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="The runs need the build.")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    head = subprocess.check_output(["git", "-C", TOP, "rev-parse", "HEAD"], text=True).strip()
    commits = {"earlier": options.commit, "now": head}
    os.environ.pop("CARGO_TARGET_DIR", None)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        if {"build", "runs"} & set(options.only):
            built = at_once("scripts/quickstart", commits, work / "build")
            if "runs" in options.only:
                in_turns([folder / "target/release/downdrag" for folder in built], work, options.repeats)
        if "ci" in options.only:
            at_once(".ci/run", commits, work / "ci")


if __name__ == "__main__":
    main()
