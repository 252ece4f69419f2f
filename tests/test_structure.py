"""The rules of docs/architecture.md on what may import what."""

import re
import tomllib
from pathlib import Path

import pytest

CRATES = sorted(path.parent for path in (Path(__file__).parent.parent / "crates").glob("*/Cargo.toml"))
GENERIC = ["checkpoint", "input", "solver"]
ROOTS = ("lib.rs", "mod.rs", "main.rs")


def code(file):
    """Without comments and unit tests."""
    return re.sub(r"//.*", "", file.read_text(encoding="utf-8")).split("#[cfg(test)]\nmod tests {")[0]


def expand(tree):
    """The paths in a tree such as `a::{b, c::{d, e}}`."""
    head, brace, rest = tree.partition("{")
    if not brace:
        return [tuple(step.strip() for step in tree.split(" as ")[0].split("::"))]
    parts, depth = [""], 0
    for letter in rest[: rest.rindex("}")]:
        depth += (letter == "{") - (letter == "}")
        if letter == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    return [path for part in parts if part.strip() for path in expand(head + part.strip())]


def imports(source):
    """Each pair of a module and a path that it uses, both from the crate's root. Re-exports are followed."""
    exported = {}
    if (source / "lib.rs").exists():
        for tree in re.findall(r"^pub use (?:crate::)?([^;]*);", code(source / "lib.rs"), re.M):
            exported |= {path[-1]: path for path in expand(tree)}
    for file in source.rglob("*.rs"):
        steps = file.relative_to(source).with_suffix("").parts
        module = steps[:-1] if file.name in ROOTS else steps
        text = re.sub(r"^pub(\(\w+\))? use [^;]*;", "", code(file), flags=re.M) if file.name in ROOTS else code(file)
        trees = re.findall(r"\buse ((?:crate|super|self)::[^;]*);", text)
        inline = re.findall(r"(?<!in )\b(?:crate|super)(?:::\w+)+", re.sub(r"\buse [^;]*;", "", text))
        for path in (path for tree in trees + inline for path in expand(tree)):
            start = () if path[0] == "crate" else module[: len(module) - path.count("super")]
            whole = start + tuple(step for step in path if step not in ("crate", "super", "self"))
            yield module, exported.get(whole[0], whole) if whole else whole


def graph_of(folder, source):
    """Which of a folder's files and folders uses which. Its own `mod.rs` or `lib.rs` is the node "."."""
    prefix = folder.relative_to(source).parts
    children = {path.stem for path in folder.iterdir() if path.name not in ROOTS}

    def node(path):
        return path[len(prefix)] if len(path) > len(prefix) and path[len(prefix)] in children else "."

    graph = {}
    for module, path in imports(source):
        if module[: len(prefix)] == prefix == path[: len(prefix)] and node(module) != node(path):
            graph.setdefault(node(module), set()).add(node(path))
    return graph


def reached(graph, start):
    found, waiting = set(), [start]
    while waiting:
        new = graph.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return found


def folders_in_cycles(source):
    folders = [source, *(path for path in source.rglob("*") if path.is_dir())]
    return [
        str(child.relative_to(source))
        for folder in folders
        for child in folder.iterdir()
        if child.is_dir() and child.name in reached(graph_of(folder, source), child.name)
    ]


@pytest.mark.parametrize("crate", CRATES, ids=lambda crate: crate.name)
def test_no_folder_is_part_of_an_import_cycle(crate):
    assert folders_in_cycles(crate / "src") == []


def test_a_cycle_through_a_re_export_is_found(tmp_path):
    files = {
        "lib.rs": "mod a;\nmod b;\npub use b::{Other, Thing};",
        "a/mod.rs": "use crate::{Thing};",
        "b.rs": "fn f() { crate::a::g() }",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert folders_in_cycles(tmp_path) == ["a"]


def test_stress_transfer_knows_the_components_only_by_their_interface():
    source = CRATES[0].parent / "consolidation/src"
    graph = graph_of(source, source)
    assert "component" in graph["nonlinear"] and "components" not in reached(graph, "nonlinear") | reached(
        graph, "time"
    )
    assert reached(graph, "state") | reached(graph, "domain") <= {"domain", "error"}


def test_generic_crates_use_no_other_crate_of_ours():
    manifests = {crate.name: tomllib.loads((crate / "Cargo.toml").read_text()) for crate in CRATES}
    ours = {
        name: {other.removeprefix("downdrag-") for other in manifest.get("dependencies", {}) if "downdrag-" in other}
        for name, manifest in manifests.items()
    }
    assert {name: ours[name] for name in GENERIC} == {name: set() for name in GENERIC}
    assert "input" in ours["soils"]
