"""A program that was written against a release must keep working. Names may be added, but none may go or change."""

import json
import tarfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from breaking import succeed
from interface import EXAMPLES, collect

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(request.param / "examples.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    names = json.loads((request.param / "interface.json").read_text(encoding="utf-8"))
    return SimpleNamespace(examples=folder / "examples", names=names)


def test_every_name_is_still_there(program, release, tmp_path):
    now = collect(program, release.examples, tmp_path)
    lost = {kind: [name for name in names if name not in now[kind]] for kind, names in release.names.items()}
    assert {kind: names for kind, names in lost.items() if names} == {}
    for kind, columns in release.names.items():
        if kind.startswith("CSV"):
            assert [column for column in now[kind] if column in columns] == columns, "the columns keep their order"


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_is_still_valid(program, release, example):
    assert "is valid" in succeed(program, "check", release.examples / example / "example.toml").stdout
