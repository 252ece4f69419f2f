"""Times whole processes side by side. Start it through benches/run."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import growing
import release
import sampling
from timing import SLOPING_BASE, TOP, Measured, measure, ours, verdict

THREADS = (1, 2)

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


def kernels(options: argparse.Namespace) -> None:
    rates = measure("kernels", [options.kernel], 1, {"RAYON_NUM_THREADS": "2"}).output
    for name, limit, unit in (
        ("stencil product", "reading", "GB/s"),
        ("cycle on unlike lines", "reading", "GB/s"),
        ("substitution", "reading", "GB/s"),
        ("cycle on like lines", "arithmetic", "Gflop/s"),
    ):
        share = rates[name] / rates[limit]
        print(
            f"    {name}: {rates[name] / 1e9:.1f} {unit}, {share:.0%} of the {rates[limit] / 1e9:.1f} of plain {limit}"
        )


def petsc(options: argparse.Namespace) -> None:
    folder = TOP / ".tools/petsc/bin"
    if not folder.exists():
        print("Skipped PETSc: benches/run needs micromamba to install it.")
        return
    bricks = 2 * options.bricks
    command = [str(folder / "mpiexec"), "-hosts", "127.0.0.1", "-n", "2", str(folder / "python")]
    command += [str(TOP / "benches/petsc_footing.py"), str(bricks)]
    alone = {"OMP_NUM_THREADS": "1", "PYTHONPATH": "", "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    peers = [measure(f"PETSc, footing N = {bricks}, whole process", command, 1, alone) for _ in range(options.repeats)]
    peer = min((run.output for run in peers), key=lambda output: output["seconds"])
    print(f"    {peer['seconds']:.2f} s for its set-up and solves, {peer['iterations']} iterations")
    changes = [f"mesh.size={40 / bricks}", "output.every=outputs"]
    run = ours(f"footing N = {bricks}", "meshes/footing.toml", changes, options)
    if abs(run.output["largest_settlement"]["at_end"] / peer["settlement"] - 1) > 1e-3:
        raise SystemExit("The answers differ by more than 0.1%, so the times do not compare.")
    verdict("times faster than PETSc", peer["seconds"] / run.seconds, least=3)


def tenfold(options: argparse.Namespace) -> None:
    for write in (growing.readings, growing.boreholes, growing.piles):
        with tempfile.TemporaryDirectory() as folder:
            small, large = (ours(f"{write.__name__} x {n}", write(Path(folder), n), [], options) for n in (1, 10))
        verdict(f"time for ten times the {write.__name__}", large.seconds / small.seconds, most=15)


def raft(options: argparse.Namespace) -> None:
    under_raft, under_frame = (
        ours(f"200 piles under a {label}", "benches/models/close-piles.toml", changes, options)
        for label, changes in (("raft", RAFT), ("frame", FRAME))
    )
    ratio_of_unknowns = under_raft.output["unknowns"] / under_frame.output["unknowns"]
    verdict("raft over frame, for each unknown", under_raft.seconds / under_frame.seconds / ratio_of_unknowns, most=2)


def memory(options: argparse.Namespace) -> None:
    once = argparse.Namespace(**vars(options) | {"repeats": 1})
    sloping = ["mesh.size=0.625", SLOPING_BASE, "output.checkpoint_every=5 s"]
    run = ours("sloping footing N = 64 with checkpoints", "meshes/footing.toml", sloping, once)
    verdict("GB", run.megabytes / 1e3, most=2.4)
    verdict("GB for ten million unknowns", Footings(once).get(136).megabytes / 1e3, most=16)


def study(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [options.downdrag, "study", str(TOP / "meshes/tsuchiya/study.toml"), "-o", folder]
        run = measure(
            "downdrag, 18 models, with report", [*command, "--force", "--json", "--threads=2"], options.repeats
        )
    verdict("study over one OpenSees footing at N = 16", run.seconds / opensees(16, options).seconds, most=1)


WITH_FOOTINGS = [footing, growth, threads]
ALONE = [
    petsc,
    release.sites,
    release.site_errors,
    release.frame,
    release.embankment,
    raft,
    tenfold,
    memory,
    study,
    sampling.risk,
    sampling.plain,
    kernels,
]
NAMES = [benchmark.__name__ for benchmark in (*WITH_FOOTINGS, *ALONE)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description="Times downdrag beside its peers and itself.")
    for program in ("--downdrag", "--kernel", "--openblas"):
        parser.add_argument(program, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--only", choices=NAMES, nargs="+", default=NAMES, help="run just these")
    parser.add_argument(
        "--bricks", type=int, default=32, choices=range(8, 65, 4), help="along each edge of the smaller footing"
    )
    parser.add_argument("--repeats", type=int, default=1, help="runs of each program, of which the quickest counts")
    parser.add_argument("--sites", help="the folder of flats-on-peat.toml and embankment-on-peat.toml")
    options = parser.parse_args()
    # Some benchmarks run it from another folder.
    options.downdrag = os.path.abspath(options.downdrag)
    footings = Footings(options)
    benchmarks: dict[str, Callable[[argparse.Namespace], None]] = {each.__name__: each for each in ALONE}
    benchmarks |= {each.__name__: partial(each, footings=footings) for each in WITH_FOOTINGS}
    for name in options.only:
        benchmarks[name](options)


if __name__ == "__main__":
    main()
