import os
import subprocess
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def program():
    return str(Path(os.environ.get("DOWNDRAG", TOP / "target/release/downdrag")).resolve())


@pytest.fixture(scope="session")
def meshes():
    return TOP / "meshes"


@pytest.fixture(scope="session")
def h25(program, meshes, tmp_path_factory):
    path = tmp_path_factory.mktemp("results") / "H & 二十五.vtkhdf"
    subprocess.run([program, "run", meshes / "h-25.toml", "-o", path], check=True, capture_output=True)
    return path
