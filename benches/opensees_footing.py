"""meshes/footing.toml in OpenSees, in kN, m and day. Prints the centre's final settlement as JSON.

The settings are the fastest found: one-point bricks, and symmetric MUMPS with METIS ordering, factored once.
"""

import json
import sys

import openseespy.opensees as ops

SIDE, LOADED_SIDE, PRESSURE = 40.0, 10.0, 50.0
YOUNG_MODULUS, POISSON_RATIO, MOBILITY = 1089.5, 1 / 3, 0.0012 / 9.80665
STEPS, STEP = 50, 40.0
INCOMPRESSIBLE = 1e14


def build(bricks: int) -> dict[tuple[int, int, int], int]:
    """Returns the tag of each node, by its place in the grid."""
    size, lines = SIDE / bricks, range(bricks + 1)
    places = [(i, j, k) for k in lines for j in lines for i in lines]
    tags = {place: tag for tag, place in enumerate(places, start=1)}
    ops.model("basic", "-ndm", 3, "-ndf", 4)
    ops.nDMaterial("ElasticIsotropic", 1, YOUNG_MODULUS, POISSON_RATIO, 0.0)
    for (i, j, k), tag in tags.items():
        ops.node(tag, size * i, size * j, size * k)
        on_base, drained = k == 0, k == bricks
        held = (on_base or i % bricks == 0, on_base or j % bricks == 0, on_base, drained)
        if True in held:
            ops.fix(tag, *(int(flag) for flag in held))
    for (i, j, k), tag in tags.items():
        if max(i, j, k) < bricks:
            ring = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
            nodes = [tags[x, y, z] for z in (k, k + 1) for x, y in ring]
            water = (INCOMPRESSIBLE, 0.0, MOBILITY, MOBILITY, MOBILITY)
            ops.element("SSPbrickUP", tag, *nodes, 1, *water, 1.0, 0.0, 0.0, 0.0, 0.0)

    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    widths = [size / 2, *[size] * (round(LOADED_SIDE / size) - 1), size / 2]
    for i, along_x in enumerate(widths):
        for j, along_y in enumerate(widths):
            ops.load(tags[i, j, bricks], 0.0, 0.0, -PRESSURE * along_x * along_y, 0.0)
    return tags


def solve() -> None:
    ops.constraints("Plain")
    ops.numberer("Plain")
    # The options are read only when a further word follows them.
    ops.system("Mumps", "-matrixType", 2, "-ICNTL14", 20, "-ICNTL7", 5, "end")
    ops.algorithm("Linear", "-factorOnce")
    # Without mass, Newmark's method with large equal parameters is backward Euler.
    ops.integrator("Newmark", 1e8, 1e8)
    ops.analysis("Transient")
    if ops.analyze(STEPS, STEP) != 0:
        raise SystemExit("OpenSees did not converge")


if __name__ == "__main__":
    count = int(sys.argv[1])
    centre = build(count)[0, 0, count]
    solve()
    print(json.dumps({"version": ops.version(), "settlement": -ops.nodeDisp(centre, 3)}))
