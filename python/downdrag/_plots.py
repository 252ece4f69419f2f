"""The usual plots, on Matplotlib axes."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import pyplot
from matplotlib.axes import Axes

# A legend with more lines than this hides the plot.
MOST_LABELS = 12
TITLE_WIDTH = 55


def _literal(text: object) -> str:
    """So that Matplotlib takes no name for a formula."""
    return str(text).replace("$", r"\$")


def _finish(axes: Axes, lines: list[Any], labels: list[str], title: str) -> Axes:
    if len(lines) <= MOST_LABELS:
        axes.legend(lines, [_literal(label) for label in labels])
    axes.set_title(_literal(textwrap.fill(title, TITLE_WIDTH)))
    axes.grid(alpha=0.3)
    return axes


def history(
    axes: Axes | None, days: list[float], series: dict[str, Any], label: str, title: str, downward: bool = False
) -> Axes:
    axes = axes or pyplot.subplots(layout="constrained")[1]
    lines = [axes.plot(days, values)[0] for values in series.values()]
    axes.set(xlabel="Time (day)", ylabel=label)
    axes.yaxis.set_inverted(downward)
    return _finish(axes, lines, list(series), title)


def profile(axes: Axes | None, values: xr.DataArray, times: list[int], label: str, title: str) -> Axes:
    """`values` are those of one pile, by time and station."""
    axes = axes or pyplot.subplots(layout="constrained")[1]
    lines = [axes.plot(values[time], values["depth"])[0] for time in times]
    axes.set(xlabel=label, ylabel="Depth below the head (m)", ylim=(np.nanmax(values["depth"]), 0))
    return _finish(axes, lines, [f"day {float(values['time'][time]):.5g}" for time in times], title)
