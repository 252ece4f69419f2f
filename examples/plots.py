"""From a model to a page of plots. Usage: python plots.py MODEL FOLDER, with a model that has piles and probes."""

import sys
from pathlib import Path

from matplotlib import pyplot

import downdrag


def main(model: str, folder: str) -> None:
    Path(folder).mkdir(exist_ok=True)
    results = downdrag.run(model, output=Path(folder, "run.vtkhdf"), force=True)

    forces = results.piles.axial_force.max(["time", "station"]).to_series()
    print(f"Pile {forces.idxmax()} carries the most: {forces.max():.0f} kN")

    figure, axes = pyplot.subplots(2, 2, figsize=(12, 9), layout="constrained")
    results.plot_settlement(ax=axes[0, 0]).set_xscale("log")
    results.plot_pore_pressure(ax=axes[0, 1]).set_xscale("log")
    results.plot_pile(ax=axes[1, 0])
    results.plot_pile(quantity="shaft_friction", ax=axes[1, 1])
    figure.savefig(Path(folder, "plots.png"))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
