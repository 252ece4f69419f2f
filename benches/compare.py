"""Times whole processes side by side. Start it through benches/run."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parent.parent
THREADS = (1, 2)


@dataclass
class Measured:
    seconds: float
    megabytes: float
    output: Any


def measure(label: str, command: list[str], repeats: int, environment: dict[str, str] | None = None) -> Measured:
    """The quickest of several runs of a command that prints JSON."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=output, stderr=errors, env=os.environ | (environment or {}))
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            output.seek(0)
            errors.seek(0)
            if status != 0:
                raise SystemExit(f"{label} failed:\n{errors.read()}")
            runs.append(Measured(seconds, usage.ru_maxrss * 1024 / 1e6, json.load(output)))
    best = min(runs, key=lambda run: run.seconds)
    print(f"{label:40} {best.seconds:7.2f} s {best.megabytes:7.0f} MB", flush=True)
    return best


def opensees(bricks: int, options: argparse.Namespace) -> Measured:
    """At whichever thread count suits it."""
    command = [sys.executable, str(TOP / "benches/opensees_footing.py"), str(bricks)]
    runs = [
        measure(
            f"OpenSees, footing N = {bricks}, {threads} thread(s)",
            command,
            options.repeats,
            {"LD_PRELOAD": options.openblas, "OPENBLAS_NUM_THREADS": str(threads), "OMP_NUM_THREADS": str(threads)},
        )
        for threads in THREADS
    ]
    return min(runs, key=lambda run: run.seconds)


def footing(options: argparse.Namespace, folder: Path) -> None:
    bricks = options.bricks
    command = [options.downdrag, "run", str(TOP / "meshes/footing.toml"), "--set", f"mesh.size={40 / bricks}"]
    command += ["-o", str(folder / "footing.vtkhdf"), "--force", "--json", "--threads"]
    one, two = (
        measure(f"downdrag, footing N = {bricks}, {threads} thread(s)", [*command, str(threads)], options.repeats)
        for threads in THREADS
    )
    peer = opensees(bricks, options)
    ours, theirs = two.output["largest_settlement"]["at_end"], peer.output["settlement"]
    print(f"Final settlement: {1e3 * ours:.1f} mm; OpenSees {peer.output['version']} gives {1e3 * theirs:.1f} mm")
    if abs(ours / theirs - 1) > 0.015:
        raise SystemExit("The answers differ by more than 1.5%, so the times do not compare.")
    print(f"Against OpenSees: {peer.seconds / two.seconds:.1f} times faster", end=", ")
    print(f"in {two.megabytes / peer.megabytes:.2f} of its memory")
    print(f"Two threads against one: {one.seconds / two.seconds:.2f} times faster")


def study(options: argparse.Namespace, folder: Path) -> None:
    command = [options.downdrag, "study", str(TOP / "meshes/tsuchiya/study.toml"), "-o", str(folder / "study")]
    ours = measure(
        "downdrag, 18 models and their report", [*command, "--force", "--json", "--threads", "2"], options.repeats
    )
    print(f"The study takes {ours.seconds / opensees(16, options).seconds:.2f} of the time of that one OpenSees run")


BENCHMARKS = {"footing": footing, "study": study}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description="Times downdrag beside OpenSees.")
    parser.add_argument("--downdrag", required=True, help=argparse.SUPPRESS)
    parser.add_argument("--openblas", required=True, help=argparse.SUPPRESS)
    parser.add_argument("--only", choices=BENCHMARKS, help="run one benchmark")
    parser.add_argument(
        "--bricks", type=int, default=32, choices=range(8, 65, 4), help="along each edge of the footing"
    )
    parser.add_argument("--repeats", type=int, default=1, help="runs of each program, of which the quickest counts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name, benchmark in BENCHMARKS.items():
            if options.only in (None, name):
                benchmark(options, Path(folder))


if __name__ == "__main__":
    main()
