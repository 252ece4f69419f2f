"""Draws the two monitoring records. Usage: python scripts/plot_records.py FOLDER PICTURE. Needs Matplotlib.

FOLDER is the one that DOWNDRAG_KEEP named when the validation cases `records` ran.
"""

import json
import sys
from pathlib import Path

import numpy
from matplotlib.figure import Figure

DAYS_IN_A_YEAR = 365.25

# A record's start is counted in days from the first day of this year.
EPOCH_YEAR = 1970

TITLES = {"holly": "Holly extensometer", "embankment": "Embankment on peat"}


def plot(folder: Path, picture: str) -> None:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for place, (name, title) in enumerate(TITLES.items(), start=1):
        record = json.loads((folder / f"{name}.json").read_text())
        axes = figure.add_subplot(1, len(TITLES), place)
        is_dated = record["start"] is not None
        for series, style in (("measured", "k."), ("computed", "C0-")):
            days, metres = numpy.array(record[series]).T
            times = EPOCH_YEAR + (record["start"] + days) / DAYS_IN_A_YEAR if is_dated else days
            axes.plot(times, 1e3 * metres, style, label=series, markersize=3)
        axes.set(title=title, xlabel="Year" if is_dated else "Day", ylabel="Settlement (mm)")
        axes.invert_yaxis()
        axes.legend()
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    plot(Path(sys.argv[1]), sys.argv[2])
