"""Draws the last stored time of a results file. Usage: python scripts/render.py RESULTS PICTURE. Needs PyVista."""

import sys

import pyvista

EXAGGERATION = 4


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
    # The front row of bricks is cut away to show the piles.
    soil = site.extract_cells((site["part"] == 0) & (site.cell_centers().points[:, 1] > 6))
    plotter.add_mesh(
        soil,
        scalars="Ground settlement (mm)",
        cmap="YlGnBu",
        show_edges=True,
        edge_color="gray",
        ambient=0.3,
        scalar_bar_args=bar | {"position_x": 0.08},
    )
    members = site.extract_cells(site["part"] > 0).extract_surface(algorithm=None).tube(radius=0.3)
    plotter.add_mesh(
        members, scalars="Axial force (kN)", cmap="plasma", ambient=0.3, scalar_bar_args=bar | {"position_x": 0.56}
    )
    plotter.camera_position = [(-18, -105, 32), (23, 8, -19), (0, 0, 1)]
    plotter.enable_anti_aliasing("ssaa")
    plotter.screenshot(picture)


if __name__ == "__main__":
    render(*sys.argv[1:])
