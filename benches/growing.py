"""Models that come in any size, to show how the cost grows with the job."""

import math
import random
from pathlib import Path

GROUND = """
[[layer]]
name = "clay"
bottom = {bottom}
submerged_unit_weight = "6 kN/m3"
permeability = "2e-9 m/s"
material = {{ model = "elastic", young_modulus = "3 MPa", poisson_ratio = 0.3 }}

[drainage]
top = "drained"
base = "drained"
"""

SAND = """
[[layer]]
name = "sand"
bottom = "boreholes"
submerged_unit_weight = "9 kN/m3"
permeability = "1e-5 m/s"
material = { model = "elastic", young_modulus = "20 MPa", poisson_ratio = 0.3 }
"""

DRAWDOWN = """
[[load]]
kind = "drawdown"
head = {head}

[time]
end = "30 year"
"""

PILES = """
[pile_type.precast]
diameter = "50 cm"
young_modulus = "30 GPa"
length = "to_base"
shaft = {{ law = "effective_stress", beta = 0.3, yield_slip = "1 cm" }}
tip = {{ law = "bilinear", modulus = "250 MPa/m", yield_settlement = "3 cm" }}

[[pile_layout]]
type = "precast"
x = [3, {last_x}]
y = [3, {last_y}]
spacing = [6, 6]
"""


def write(path: Path, extent: tuple[float, float], size: str, parts: list[str], site: str = "") -> Path:
    start = f"format = 1\n[site]\nx = [0, {extent[0]}]\ny = [0, {extent[1]}]\n{site}\n[mesh]\nsize = {size}\n"
    path.write_text(start + "".join(parts), encoding="utf-8")
    return path


def piles(folder: Path, times: int) -> Path:
    """200 piles at 6 m over a sloping base, or ten times as many on ten times the area."""
    width, length = {1: (120, 60), 10: (300, 240)}[times]
    parts = [
        GROUND.format(bottom=f"{{ x = [0, {width}], depth = [20, 30] }}"),
        DRAWDOWN.format(head='"8 m"'),
        PILES.format(last_x=width - 3, last_y=length - 3),
    ]
    return write(folder / f"piles-{times}.toml", (width, length), "[4, 4, 3]", parts)


def readings(folder: Path, times: int) -> Path:
    """A head that falls for 30 years and swings with the seasons, from 1,000 readings or ten times as many."""
    years = [30 * reading / (1000 * times) for reading in range(1000 * times + 1)]
    rows = [f'["{year:.6f} year", "{year / 4 + 0.5 - 0.5 * math.cos(math.tau * year):.4f} m"]' for year in years]
    parts = [GROUND.format(bottom=20), DRAWDOWN.format(head="[" + ",\n".join(rows) + "]")]
    return write(folder / f"readings-{times}.toml", (10, 10), "[10, 10, 1]", parts)


def boreholes(folder: Path, times: int) -> Path:
    """The ground and two layers from 30 boreholes at random places, or from ten times as many."""
    dice = random.Random(1)
    logs = []
    for number in range(30 * times):
        x, y = dice.uniform(0, 200), dice.uniform(0, 200)
        level, sand, clay = (mean + math.sin(x / 30) * math.cos(y / 40) + dice.gauss(0, 0.1) for mean in (0, 4, 25))
        place = f'name = "B{number}"\nat = [{x:.2f}, {y:.2f}]\nground_level = {level:.2f}'
        logs.append(f"[[borehole]]\n{place}\nbottoms = {{ sand = {sand:.2f}, clay = {clay:.2f} }}\n")
    parts = [SAND, GROUND.format(bottom='"boreholes"'), DRAWDOWN.format(head='"8 m"'), *logs]
    return write(folder / f"boreholes-{times}.toml", (200, 200), "[25, 25, 5]", parts, 'ground_level = "boreholes"')
