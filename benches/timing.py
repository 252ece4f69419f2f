"""Timing a whole process, and judging a ratio."""

import argparse
import json
import math
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parent.parent

# A base that dips along both axes, under which no two bricks are alike.
SLOPING_BASE = "layer.clay.bottom={ x = [0, 40], y = [0, 40], depth = [[22, 28], [33, 40]] }"
CREEPING_CLAY = (
    'layer.clay.material={ model = "soft_clay", compression_index = 0.6, swelling_index = 0.06, void_ratio = 1.7, '
    'friction_angle = "28 deg", poisson_ratio = 0.2, overconsolidation_ratio = 1.5, creep_index = 0.022 }'
)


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


def run_model(
    label: str, program: str, model: str | Path, changes: list[str], repeats: int, threads: int = 2
) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "run.vtkhdf"
        command = [program, "run", str(TOP / model), "-o", str(output), "--force", "--json"]
        command += ["--threads", str(threads), *(f"--set={change}" for change in changes)]
        run = measure(f"{label}, {threads} thread(s)", command, repeats)
        work = [f"{run.output[key]} {key}" for key in ("unknowns", "steps", "solves", "iterations")]
        print(f"    {', '.join(work)}, {output.stat().st_size / 1e6:.0f} MB on disk")
    return run


def ours(label: str, model: str | Path, changes: list[str], options: argparse.Namespace, threads: int = 2) -> Measured:
    return run_model(f"downdrag, {label}", options.downdrag, model, changes, options.repeats, threads)


def verdict(what: str, figure: float, least: float = 0.0, most: float = math.inf) -> None:
    target = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"  > {what}: {figure:.3g} ({target}: {'met' if least <= figure <= most else 'MISSED'})", flush=True)
