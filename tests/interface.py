"""Lists every name that a user's program may rely on.

To record a release, put its Python package on the path and its command in DOWNDRAG, and run

    python tests/interface.py tests/releases/VERSION

The record of a release is never written again.
"""

import csv
import inspect
import io
import json
import os
import re
import sys
import tarfile
import tempfile
import warnings
from pathlib import Path

import h5py

import downdrag
from breaking import succeed

# It has a little of everything, so that no key of the summary is empty.
MODEL = Path(__file__).parent / "fixtures/format-1/model.toml"
CHANGES = {
    "pile_type.precast.allowable_stress": "20 MPa",
    "pile_type.precast.tip.modulus": "3 MPa/m",
    "pile_type.precast.tip.yield_settlement": "1 mm",
    "output.checkpoint_every": "1 h",
}
STUDY = 'format = 1\nmodel = "model.toml"\naxis = [{ name = "case", alternative = [{ name = "a" }] }]\n'
EXAMPLES = ["building", "h-25", "staged", "soft-clay", "footing", "slope", "single-pile", "tsuchiya", "fukui"]
METHODS = ["sato", "load-transfer", "gauges", "yokoyama", "yokoyama-fit", "nishida", "sugimura"]


def json_keys(value, path):
    """The path and the type of every value. The entries of a list share one path."""
    if isinstance(value, dict):
        return {key for name, inner in value.items() for key in json_keys(inner, f"{path}.{name}")}
    if isinstance(value, list):
        return {f"{path}[]"} | {key for inner in value for key in json_keys(inner, f"{path}[]")}
    kind = {str: "text", bool: "flag", int: "number", float: "number"}.get(type(value))
    return {path, f"{path}: {kind}"} if kind else {path}


def schema_keys(schema, path):
    """Every key of a file, and every word that a key may have."""
    if isinstance(schema, list):
        return {key for inner in schema for key in schema_keys(inner, path)}
    if not isinstance(schema, dict):
        return set()
    found = {f"{path} = {word}" for word in schema.get("enum", [])}
    for name, inner in schema.get("properties", {}).items():
        found |= {f"{path}.{name}"} | schema_keys(inner, f"{path}.{name}")
    return found.union(*(schema_keys(schema.get(key), path) for key in ("items", "anyOf", "additionalProperties")))


def flags(program):
    commands = re.findall(r"^  (\w+)  ", succeed(program, "--help").stdout.split("Options:")[0], re.M)
    found = set()
    for command in ["", *(command for command in commands if command != "help")]:
        text = succeed(program, *command.split(), "--help").stdout
        options = re.findall(r"^ +(?:(-\w), )?(--[\w-]+)", text, re.M)
        listed = [word for words in re.findall(r"\[possible values: (.*)\]", text) for word in words.split(", ")]
        words = [*(flag for pair in options for flag in pair), *re.findall(r"^ +- ([\w-]+)", text, re.M), *listed]
        found |= {f"downdrag {command} {word}".strip() for word in words}
    return found


def hdf5_names(path):
    found = set()

    def visit(name, item):
        found.update(f"{name}@{key}" for key in item.attrs)
        if isinstance(item, h5py.Dataset):
            found.add(f"{name}: {item.ndim} axes of {item.dtype}, in {item.attrs.get('units')}")

    with h5py.File(path) as file:
        visit("", file)
        file.visititems(visit)
    return found


def python_names(results):
    found = {f"downdrag.{name}" for name in [*downdrag.__all__, "__version__"]}
    functions = {name: getattr(downdrag, name) for name in downdrag.__all__}
    for name in (name for name in dir(results) if not name.startswith("_")):
        found.add(f"Results.{name}")
        functions[f"Results.{name}"] = getattr(type(results), name, None)
    for name, function in functions.items():
        if inspect.isfunction(function):
            for position, parameter in enumerate(inspect.signature(function).parameters.values()):
                place = "by name" if parameter.kind == parameter.KEYWORD_ONLY else f"at {position}"
                found.add(f"{name}({parameter.name}) {place}, {'required' * (parameter.default is parameter.empty)}")
    for group in "histories", "probes", "piles", "frame":
        for name, array in getattr(results, group).variables.items():
            found.add(f"Results.{group}.{name}{array.dims} in {array.attrs.get('units')}")
    return found | {f"Results.mesh()[{name}]" for name in results.mesh().array_names}


def header(text):
    return next(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


def write_examples(program, folder):
    """Each goes into a folder of its own, with the files that it names."""
    for name in EXAMPLES + METHODS:
        (folder / name).mkdir(parents=True)
        succeed(program, "init", name, "-o", folder / name / "example.toml")


def collect(program, examples, folder):
    """Uses the command and the package in an empty `folder`. The `examples` are those of a release."""

    def printed(label, *command):
        return json_keys(json.loads(succeed(program, *command, "--json").stdout), label)

    model, path = folder / "model.toml", folder / "model.vtkhdf"
    changes = [f"--set={key}={value}" for key, value in CHANGES.items()]
    keys = printed("check", "check", MODEL) | printed("run", "run", MODEL, *changes, "-o", path)
    keys |= printed("resume", "resume", path) | printed("export", "export", path)
    with warnings.catch_warnings(action="ignore"):
        results = downdrag.open(path)
        model.write_text(results.model)
        (folder / "study.toml").write_text(STUDY)
        keys |= printed("study", "study", folder / "study.toml", "-o", folder / "out")
        keys |= json_keys(results.summary, "Results.summary") | json_keys(downdrag.check(model), "downdrag.check")
        python = python_names(results)
    keys |= printed("boreholes", "boreholes", examples / "fukui/logs.csv")
    for method in METHODS:
        keys |= printed(f"pile {method}", "pile", method, examples / method / "example.toml")
    schemas = {kind: json.loads(succeed(program, "schema", kind).stdout) for kind in ("model", "study")}
    names = {
        "flags": flags(program),
        "file keys": schema_keys(schemas["model"], "model") | schema_keys(schemas["study"], "study"),
        "JSON keys": keys,
        "HDF5 names": hdf5_names(path),
        "Python names": python,
        "study files": {file.name for file in (folder / "out").iterdir()},
    }
    return {kind: sorted(found) for kind, found in names.items()} | {
        "CSV columns of histories": header(succeed(program, "export", path).stdout),
        "CSV columns of piles": header(succeed(program, "export", path, "--table", "piles").stdout),
        "CSV columns of a study": header((folder / "out/summary.csv").read_text(encoding="utf-8")),
    }


if __name__ == "__main__":
    record = Path(sys.argv[1])
    record.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        written = Path(scratch) / "examples"
        write_examples(os.environ["DOWNDRAG"], written)
        interface = collect(os.environ["DOWNDRAG"], written, Path(scratch))
        (record / "interface.json").write_text(json.dumps(interface, indent=1, ensure_ascii=False) + "\n", "utf-8")
        with tarfile.open(record / "examples.tar.xz", "w:xz") as archive:
            archive.add(written, "examples")
