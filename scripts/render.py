"""Draws the last stored time of a results file. Usage: python scripts/render.py RESULTS PICTURE. Needs PyVista."""

import sys

import pyvista

EXAGGERATION = 4

# These are values of `part`. Piles and members come between the soil and the rafts, and walls and floors after them.
SOIL = 0
RAFT = 6

# The soil is cut away to this distance from the front, in m, to show the piles.
CUT = 6


def render(results: str, picture: str) -> None:
    reader = pyvista.get_reader(results)
    reader.reader.SetStep(reader.reader.GetNumberOfSteps() - 1)
    site = reader.read()
    site["Ground settlement (mm)"] = -1e3 * site["displacement"][:, 2]
    site["Axial force (kN)"] = site["axial_force"]
    site = site.warp_by_vector("displacement", factor=EXAGGERATION)

    plotter = pyvista.Plotter(off_screen=True, window_size=[1400, 900])
    bar = {"width": 0.36, "height": 0.07, "position_y": 0.03, "fmt": "%.0f", "color": "black"}
    bar |= {"title_font_size": 22, "label_font_size": 18}
    parts = site["part"]
    is_there = site["presence"] > 0 if "presence" in site.array_names else True
    soil = site.extract_cells((parts == SOIL) & is_there & (site.cell_centers().points[:, 1] > site.bounds.y_min + CUT))
    plotter.add_mesh(
        soil,
        scalars="Ground settlement (mm)",
        cmap="YlGnBu",
        show_edges=True,
        edge_color="gray",
        ambient=0.3,
        scalar_bar_args=bar | {"position_x": 0.08},
    )
    members = site.extract_cells((parts > SOIL) & (parts < RAFT))
    has_rafts = (parts == RAFT).any()
    right = bar | {"position_x": 0.56}
    if members.n_cells:
        tubes = members.extract_surface(algorithm=None).tube(radius=0.3)
        if has_rafts:
            plotter.add_mesh(tubes, color="silver", ambient=0.3)
        else:
            plotter.add_mesh(tubes, scalars="Axial force (kN)", cmap="plasma", ambient=0.3, scalar_bar_args=right)
    if has_rafts:
        rafts = site.extract_cells(parts == RAFT).translate([0, 0, 0.05])
        rafts["Moment along x (kN m/m)"] = rafts["slab_moments"][:, 0]
        plotter.add_mesh(rafts, scalars="Moment along x (kN m/m)", cmap="plasma", ambient=0.3, scalar_bar_args=right)
    if (parts > RAFT).any():
        plotter.add_mesh(site.extract_cells(parts > RAFT), color="silver", opacity=0.25)
    plotter.camera_position = [(-18, -105, 32), (23, 8, -21 if has_rafts else -19), (0, 0, 1)]
    plotter.enable_anti_aliasing("ssaa")
    plotter.screenshot(picture)


if __name__ == "__main__":
    render(*sys.argv[1:])
