"""The footing of meshes/footing.toml in PETSc, on N x N x N bricks. Units are kN, m and day.

Run it as `mpiexec -n 2 python petsc_footing.py N`. It has downdrag's elements: trilinear displacements, one pressure in
each brick and two-point flow. Only the set-up of the solver and the 50 solves are timed.
"""

import itertools
import json
import sys
import time
from typing import Any

import numpy as np
from petsc4py import PETSc
from scipy import sparse

SIDE = 40.0
STEP = 40.0
STEPS = 50
PRESSURE = 50.0
MOBILITY = 0.0012 / 9.80665
YOUNG, POISSON = 1089.5, 1 / 3
SHEAR = YOUNG / (2 * (1 + POISSON))
LAME = 2 * SHEAR * POISSON / (1 - 2 * POISSON)
CONFINED = LAME + 2 * SHEAR

# These are the quickest settings known for it: the fixed-stress split, with multigrid for each field, and a start
# that is projected on the earlier solutions.
SETTINGS = """
-ksp_type fgmres -ksp_rtol 1e-6 -ksp_gmres_restart 50 -ksp_guess_type fischer -ksp_guess_fischer_model 1,50
-pc_fieldsplit_type multiplicative -options_left 0
-fieldsplit_water_ksp_type preonly -fieldsplit_water_pc_type hypre
-fieldsplit_water_pc_hypre_boomeramg_strong_threshold 0.5 -fieldsplit_water_pc_hypre_boomeramg_coarsen_type HMIS
-fieldsplit_water_pc_hypre_boomeramg_interp_type ext+i -fieldsplit_water_pc_hypre_boomeramg_P_max 4
-fieldsplit_soil_ksp_type preonly -fieldsplit_soil_pc_type mg -fieldsplit_soil_pc_mg_galerkin both
-fieldsplit_soil_mg_levels_ksp_type chebyshev -fieldsplit_soil_mg_levels_ksp_max_it 2
-fieldsplit_soil_mg_levels_pc_type jacobi
"""


def in_space(factors: list[Any]) -> Any:
    """Gives the tensor product of one matrix for each axis. Numbers run fastest along x."""
    x, y, z = factors
    return sparse.kron(sparse.kron(z, y), x, format="csr")


def unit(shape: tuple[int, int], place: tuple[int, int]) -> Any:
    matrix = np.zeros(shape)
    matrix[place] = 1
    return sparse.csr_array(matrix)


class Block:
    """The matrices of the block of clay."""

    def __init__(self, bricks: int) -> None:
        self.bricks = bricks
        self.edge = SIDE / bricks
        # From the nodes of one axis to its bricks, these give the slope and the mean.
        self.slope = (sparse.eye_array(bricks, bricks + 1, k=1) - sparse.eye_array(bricks, bricks + 1)) / self.edge
        self.mean = abs(self.slope) * self.edge / 2
        z, y, x = (place.ravel() for place in np.indices([bricks + 1] * 3))
        on_rollers = [(place == 0) | (place == bricks) for place in (x, y)]
        self.is_free = ~np.column_stack([on_rollers[0] | (z == 0), on_rollers[1] | (z == 0), z == 0]).ravel()

    def integral(self, one: int, other: int) -> Any:
        """Gives the integrals of the shape functions' slopes along one axis times their slopes along another."""

        def along(axis: int) -> Any:
            left, right = (self.slope if axis == sloping else self.mean for sloping in (one, other))
            product = self.edge * (left.T @ right)
            return product if axis in (one, other) else product + self.edge**3 / 12 * (self.slope.T @ self.slope)

        return in_space([along(axis) for axis in range(3)])

    def stiffness(self) -> Any:
        spread = sum(self.integral(axis, axis) for axis in range(3))
        whole = sparse.kron(SHEAR * spread, sparse.eye_array(3), format="csr")
        for i, j in itertools.product(range(3), repeat=2):
            part = LAME * self.integral(i, j) + SHEAR * self.integral(j, i)
            whole += sparse.kron(part, unit((3, 3), (i, j)), format="csr")
        free = sparse.diags_array(self.is_free.astype(float))
        return free @ whole @ free + sparse.diags_array(YOUNG * self.edge * ~self.is_free)

    def swelling(self) -> Any:
        """Gives each brick's gain in volume from the displacements."""
        parts = [in_space([self.slope if other == axis else self.mean for other in range(3)]) for axis in range(3)]
        whole = sum(sparse.kron(part, unit((1, 3), (0, axis)), format="csr") for axis, part in enumerate(parts))
        return self.edge**3 * whole @ sparse.diags_array(self.is_free.astype(float))

    def flow(self) -> Any:
        """Gives the water that leaves each brick in one step. Only the top drains."""
        count = self.bricks
        drop = sparse.eye_array(count - 1, count, k=1) - sparse.eye_array(count - 1, count)
        sealed, same = drop.T @ drop, sparse.eye_array(count)
        drained = sealed + 2 * unit((count, count), (count - 1, count - 1))
        ways = [[sealed, same, same], [same, sealed, same], [same, same, drained]]
        return STEP * MOBILITY * self.edge * sum(in_space(way) for way in ways)

    def loads(self) -> Any:
        widths = self.edge * self.mean.T @ (np.arange(self.bricks) < self.bricks / 4)
        forces = np.zeros([self.bricks + 1] * 3 + [3])
        forces[-1, :, :, 2] = -PRESSURE * np.outer(widths, widths)
        return forces.ravel()


def interpolations(bricks: int) -> list[Any]:
    """Gives the matrix from each coarser grid to the next, from the coarsest up."""
    if bricks % 2 or bricks <= 4:
        return []
    coarse = np.arange(bricks // 2 + 1)
    hats = np.array([np.interp(np.arange(bricks + 1) / 2, coarse, coarse == node) for node in coarse])
    own = sparse.kron(in_space([sparse.csr_array(hats.T)] * 3), sparse.eye_array(3))
    return [*interpolations(bricks // 2), own]


def distributed(matrix: Any, blocks: tuple[int, int]) -> Any:
    """Gives each process its share of the rows, in whole blocks."""
    world = PETSc.COMM_WORLD
    rows, columns = (
        block * np.linspace(0, count // block, world.size + 1).astype(int)[world.rank : world.rank + 2]
        for count, block in zip(matrix.shape, blocks, strict=True)
    )
    own = sparse.csr_array(matrix)[rows[0] : rows[1]].sorted_indices()
    sizes = [(int(ends[1] - ends[0]), count) for ends, count in zip((rows, columns), matrix.shape, strict=True)]
    entries = (own.indptr.astype(PETSc.IntType), own.indices.astype(PETSc.IntType), own.data)
    return PETSc.Mat().createAIJ(sizes, bsize=blocks, csr=entries)


def main() -> None:
    block = Block(int(sys.argv[1]))
    # Pressures are in this unit, so that water and force weigh alike in the residual.
    scale = CONFINED / block.edge
    stiffness = distributed(block.stiffness(), (3, 3))
    swelling, flow = -scale * block.swelling(), -(scale**2) * block.flow()
    gain, push = distributed(swelling, (1, 3)), distributed(swelling.T, (3, 1))
    fixed_stress = flow - scale**2 * block.edge**3 / CONFINED * sparse.eye_array(flow.shape[0])
    exact, split = (
        PETSc.Mat().createNest([[stiffness, push], [gain, distributed(cells, (1, 1))]])
        for cells in (flow, fixed_stress)
    )
    steps_up = [distributed(matrix, (3, 3)) for matrix in interpolations(block.bricks)]
    PETSc.Options().insertString(f"{SETTINGS} -fieldsplit_soil_pc_mg_levels {len(steps_up) + 1}".replace("\n", " "))
    solver = PETSc.KSP().create()
    solver.setOperators(exact, split)
    soil, water = exact.getNestISs()[0]
    solver.getPC().setType("fieldsplit")
    solver.getPC().setFieldSplitIS(("water", water), ("soil", soil))
    solver.setFromOptions()
    state, right_side = exact.createVecs()
    displacements, volumes = gain.createVecs()
    first, last = stiffness.getOwnershipRange()
    right_side.array[: last - first] = block.loads()[first:last]

    PETSc.COMM_WORLD.barrier()
    started = time.perf_counter()
    solver.getPC().setUp()
    multigrid = solver.getPC().getFieldSplitSubKSP()[1].getPC()
    for level, matrix in enumerate(steps_up, start=1):
        multigrid.setMGInterpolation(level, matrix)
    iterations = 0
    for _ in range(STEPS):
        solver.solve(right_side, state)
        if not solver.is_converged:
            raise SystemExit("PETSc did not converge.")
        iterations += solver.its
        displacements.array[:] = state.array_r[: last - first]
        gain.mult(displacements, volumes)
        right_side.array[last - first :] = volumes.array_r
    seconds = time.perf_counter() - started
    PETSc.Sys.Print(json.dumps({"seconds": seconds, "iterations": iterations, "settlement": -displacements.min()[1]}))


if __name__ == "__main__":
    main()
