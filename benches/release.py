"""Real jobs beside version 0.1.0, which is built from the repository's history."""

import argparse
import math
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from timing import CREEPING_CLAY, TOP, Measured, ours, run_model, verdict

COMMIT = "1561289"
FRAME = "benches/models/frame.toml"
HEADLINES = [
    "largest_settlement",
    "largest_foundation_settlement",
    "largest_differential_settlement",
    "largest_angular_distortion",
    "most_loaded_pile",
]


@cache
def program() -> str:
    folder = TOP / ".tools" / f"release-{COMMIT}"
    if not folder.exists():
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", TOP, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "--quiet", COMMIT], check=True)
    build = ["cargo", "build", "--quiet", "--release", "--locked", "-p", "downdrag", "--target-dir", "target"]
    subprocess.run(build, cwd=folder, check=True)
    return str(folder / "target/release/downdrag")


def released(label: str, model: str | Path, changes: list[str]) -> Measured:
    return run_model(f"0.1.0, {label}", program(), model, changes, 1)


def outside_site(name: str, options: argparse.Namespace) -> Path | None:
    """Gives a model that is not ours to distribute, if --sites names its folder."""
    if options.sites is None:
        print(f"Skipped {name}: --sites does not name its folder.")
        return None
    return Path(options.sites).resolve() / name


def real_sites(options: argparse.Namespace) -> dict[str, Path]:
    flats = outside_site("flats-on-peat.toml", options)
    own = {"staged": TOP / "meshes/staged.toml", "Fukui": TOP / "meshes/fukui/site.toml"}
    return own | ({"flats on peat": flats} if flats else {})


def in_turns(label: str, model: str | Path, variants: list[list[str]], options: argparse.Namespace) -> list[Measured]:
    """Gives the quickest run of 0.1.0 on the first variant, and then ours on each.

    They take turns, so that all meet the same changes in the machine's speed.
    """
    once = argparse.Namespace(**vars(options) | {"repeats": 1})
    turns = [
        [released(label, model, variants[0]), *(ours(label, model, changes, once) for changes in variants)]
        for _ in range(options.repeats)
    ]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True)]


def sites(options: argparse.Namespace) -> None:
    ratios = []
    for label, model in real_sites(options).items():
        then, now = in_turns(label, model, [[]], options)
        ratios.append(then.seconds / now.seconds)
        verdict(f"{label}, times faster", ratios[-1], least=3)
    verdict("geometric mean", math.prod(ratios) ** (1 / len(ratios)), least=5)


def halved_bricks(model: Path) -> list[str]:
    """Gives the changes that halve every brick, in keys that both versions know."""
    sizes = re.findall(r"^(size|size_near_piles) = \[(.*?)\]", model.read_text(encoding="utf-8"), re.MULTILINE)
    return [f"mesh.{key}={[float(size) / 2 for size in values.split(',')]}" for key, values in sizes]


def site_errors(options: argparse.Namespace) -> None:
    """The two versions differ in their physics, so each is measured against its own finer run."""
    for label, model in real_sites(options).items():
        finer = [*halved_bricks(model), "time.tolerance=0.001"]
        for version, path in (("0.1.0", program()), ("downdrag", options.downdrag)):
            usual, fine = (run_model(f"{version}, {label}", path, model, changes, 1).output for changes in ([], finer))
            errors = [abs(usual[key]["value"] / fine[key]["value"] - 1) for key in HEADLINES]
            print(f"  > errors of the headline figures: {', '.join(f'{error:.1%}' for error in errors)}", flush=True)


def frame(options: argparse.Namespace) -> None:
    for label, changes in (("200 piles", []), ("200 piles in creeping clay", [CREEPING_CLAY])):
        then, now, searched = in_turns(label, FRAME, [changes, [*changes, "mesh.accuracy=3 %"]], options)
        verdict("times faster", then.seconds / now.seconds, least=4)
        print(f"    {searched.output['accuracy']['runs']} runs reach {searched.output['accuracy']['reached']:.1%}")
        verdict("times faster to a stated error", then.seconds / searched.seconds, least=8)


def embankment(options: argparse.Namespace) -> None:
    model = outside_site("embankment-on-peat.toml", options)
    if model is None:
        return
    strength = r'"mohr_coulomb"(.*), friction_angle.*}'
    with tempfile.TemporaryDirectory() as folder:
        elastic = Path(folder) / model.name
        elastic.write_text(re.sub(strength, r'"elastic"\1 }', model.read_text(encoding="utf-8")), encoding="utf-8")
        easy, hard = ours("elastic fill", elastic, [], options), ours("fill that yields", model, [], options)
    verdict("fill that yields over elastic fill", hard.seconds / easy.seconds, most=3)
