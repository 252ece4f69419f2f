"""Times whole processes side by side. Start it through benches/run."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parent.parent
THREADS = (1, 2)

# A base that dips along both axes, under which no two bricks are alike.
SLOPING_BASE = "layer.clay.bottom={ x = [0, 40], y = [0, 40], depth = [[22, 28], [33, 40]] }"
CREEPING_CLAY = (
    'layer.clay.material={ model = "soft_clay", compression_index = 0.6, swelling_index = 0.06, void_ratio = 1.7, '
    'friction_angle = "28 deg", poisson_ratio = 0.2, overconsolidation_ratio = 1.5, creep_index = 0.022 }'
)

# Both put 96 MN on the piles of close-piles.toml.
RAFT = [
    'raft=[{ name = "slab", x = [0, 60], y = [0, 40], thickness = 1, young_modulus = "30 GPa", stage = "building" }]',
    'load.1={ kind = "surcharge", on = "slab", pressure = "40 kPa", stage = "building" }',
]
FRAME = [
    f"frame={{ x = {[1.5 + 3 * bay for bay in range(20)]}, y = {[2 + 4 * bay for bay in range(10)]}, "
    'storey_heights = [3.5, 3.5, 3.5], young_modulus = "25 GPa", shear_modulus = "10 GPa", stage = "building", '
    "column = { width = 0.5, height = 0.5 }, beam = { width = 0.3, height = 0.6 }, "
    "foundation_beam = { width = 0.4, height = 1.2 } }",
    'load.1={ kind = "column", force = "480 kN", stage = "building" }',
]


@dataclass
class Measured:
    seconds: float
    processor_seconds: float
    megabytes: float
    output: Any


def measure(label: str, command: list[str], repeats: int, environment: dict[str, str] | None = None) -> Measured:
    """The quickest of several runs of a command that prints JSON."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            # What earlier programs have written must not be waited for in this one's time.
            os.sync()
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=output, stderr=errors, env=os.environ | (environment or {}))
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            output.seek(0)
            errors.seek(0)
            if status != 0:
                raise SystemExit(f"{label} failed:\n{errors.read()}")
            busy = usage.ru_utime + usage.ru_stime
            runs.append(Measured(seconds, busy, usage.ru_maxrss * 1024 / 1e6, json.load(output)))
    best = min(runs, key=lambda run: run.seconds)
    print(f"{label:52} {best.seconds:7.2f} s {best.megabytes:7.0f} MB", flush=True)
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


def ours(label: str, model: str, changes: list[str], options: argparse.Namespace, threads: int = 2) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        command = [options.downdrag, "run", str(TOP / model), "-o", f"{folder}/run.vtkhdf", "--force", "--json"]
        command += ["--threads", str(threads), *(f"--set={change}" for change in changes)]
        run = measure(f"downdrag, {label}, {threads} thread(s)", command, options.repeats)
    print("    " + ", ".join(f"{run.output[key]} {key}" for key in ("unknowns", "steps", "solves", "iterations")))
    return run


@dataclass
class Footings:
    """Each is run once, however many ratios need it."""

    options: argparse.Namespace
    runs: dict[tuple[int, bool, int], Measured] = field(default_factory=dict)

    def get(self, bricks: int, sloping: bool = False, threads: int = 2) -> Measured:
        if (bricks, sloping, threads) not in self.runs:
            changes = [f"mesh.size={40 / bricks}", *[SLOPING_BASE] * sloping]
            label = f"{'sloping ' * sloping}footing N = {bricks}"
            self.runs[bricks, sloping, threads] = ours(label, "meshes/footing.toml", changes, self.options, threads)
        return self.runs[bricks, sloping, threads]


def verdict(what: str, figure: float, least: float = 0.0, most: float = math.inf) -> None:
    target = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"  > {what}: {figure:.3g} ({target}: {'met' if least <= figure <= most else 'MISSED'})", flush=True)


def footing(options: argparse.Namespace, footings: Footings) -> None:
    run, peer = footings.get(options.bricks), opensees(options.bricks, options)
    mine, theirs = run.output["largest_settlement"]["at_end"], peer.output["settlement"]
    print(f"    Settlement {1e3 * mine:.1f} mm; OpenSees {peer.output['version']} gives {1e3 * theirs:.1f} mm")
    if abs(mine / theirs - 1) > 0.015:
        raise SystemExit("The answers differ by more than 1.5%, so the times do not compare.")
    verdict("times faster than OpenSees", peer.seconds / run.seconds, least=20)
    verdict("part of its memory", run.megabytes / peer.megabytes, most=1 / 8)


def growth(options: argparse.Namespace, footings: Footings) -> None:
    sizes = (options.bricks, 2 * options.bricks)
    for sloping in (False, True):
        small, large = (footings.get(bricks, sloping) for bricks in sizes)
        verdict("time for twice the bricks along each edge", large.seconds / small.seconds, most=12)
    verdict("GB for the larger level footing", footings.get(sizes[1]).megabytes / 1e3, most=2.5)
    for bricks in sizes:
        ratio = footings.get(bricks, sloping=True).seconds / footings.get(bricks).seconds
        verdict(f"sloping over level at N = {bricks}", ratio, most=2)


def seconds_for_two_at_once(options: argparse.Namespace) -> float:
    """Two larger footings on a thread each. They never wait for one another, so only the machine slows them."""
    once = argparse.Namespace(**vars(options) | {"repeats": 1})
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda _: Footings(once).get(2 * options.bricks, threads=1).seconds, range(2)))


def threads(options: argparse.Namespace, footings: Footings) -> None:
    one, two = (footings.get(2 * options.bricks, threads=count) for count in THREADS)
    verdict("two threads against one", one.seconds / two.seconds, least=1.6)
    print(f"    Two threads keep {two.processor_seconds / two.seconds:.2f} processors busy")
    pair = min(seconds_for_two_at_once(options) for _ in range(options.repeats))
    print(f"    Two separate runs at once are {2 * one.seconds / pair:.2f} times faster than one after the other")
    alone, both = (
        measure(f"kernel, {count} thread(s)", [options.kernel], 1, {"RAYON_NUM_THREADS": str(count)}).output
        for count in THREADS
    )
    kernel, reading = both["kernel_bytes"] / 1e9, both["read_bytes"] / 1e9
    print(f"    The stencil product moves {kernel:.1f} GB/s, {kernel / reading:.0%} of the {reading:.1f} GB/s read")
    gains = [both[key] / alone[key] for key in ("read_bytes", "additions")]
    print(f"    A second thread gives this machine {gains[0]:.2f} in reading and {gains[1]:.2f} in arithmetic")


def frame(options: argparse.Namespace, footings: Footings) -> None:
    yardstick = footings.get(2 * options.bricks)
    elastic = ours("200 piles", "benches/models/frame.toml", [], options)
    print(f"    {len(elastic.output['yielded_tips'])} tips yield")
    verdict("frame over the larger footing", elastic.seconds / yardstick.seconds, most=8)
    creeping = ours("200 piles in creeping clay", "benches/models/frame.toml", [CREEPING_CLAY], options)
    verdict("creeping over elastic", creeping.seconds / elastic.seconds, most=4)


def raft(options: argparse.Namespace, footings: Footings) -> None:
    under_raft, under_frame = (
        ours(f"200 piles under a {label}", "benches/models/close-piles.toml", changes, options)
        for label, changes in (("raft", RAFT), ("frame", FRAME))
    )
    ratio_of_unknowns = under_raft.output["unknowns"] / under_frame.output["unknowns"]
    verdict("raft over frame, for each unknown", under_raft.seconds / under_frame.seconds / ratio_of_unknowns, most=2)


def largest(options: argparse.Namespace, footings: Footings) -> None:
    verdict("GB for five million unknowns", footings.get(108).megabytes / 1e3, most=12)


def study(options: argparse.Namespace, footings: Footings) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [options.downdrag, "study", str(TOP / "meshes/tsuchiya/study.toml"), "-o", folder]
        run = measure(
            "downdrag, 18 models, with report", [*command, "--force", "--json", "--threads=2"], options.repeats
        )
    verdict("study over one OpenSees footing at N = 16", run.seconds / opensees(16, options).seconds, most=1)


BENCHMARKS = {benchmark.__name__: benchmark for benchmark in (footing, growth, threads, frame, raft, largest, study)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description="Times downdrag beside OpenSees and itself.")
    for program in ("--downdrag", "--kernel", "--openblas"):
        parser.add_argument(program, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--only", choices=BENCHMARKS, nargs="+", default=list(BENCHMARKS), help="run just these")
    parser.add_argument(
        "--bricks", type=int, default=32, choices=range(8, 65, 4), help="along each edge of the smaller footing"
    )
    parser.add_argument("--repeats", type=int, default=1, help="runs of each program, of which the quickest counts")
    options = parser.parse_args()
    footings = Footings(options)
    for name in options.only:
        BENCHMARKS[name](options, footings)


if __name__ == "__main__":
    main()
