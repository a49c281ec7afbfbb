"""The figure of each methods page.

python -m benchmarks.methods_figures [DEMO [CUBE]]

DEMO is the folder of a demo that has been run; by default, this checkout after `make run`. CUBE is
that of examples/cube, after its run. Most figures are those of their reports. The columns page has
a command of its own.
"""

import io
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from clathra.report import style
from tests.earths import random_survey

DOCS = Path(__file__).parents[1] / "docs"
FROM_REPORT = {
    "methods/wells": "wells/UB-1/logs",
    "methods/processing": "lines/L1/processing/gathers",
    "methods/horizons": "lines/L1/horizons/flattened",
    "methods/ties": "lines/L1/inversion/tie_1",
    "methods/inversion": "lines/L1/inversion/impedance",
    "methods/modelling": "models/hydrate_over_gas/snapshots",
    "methods/calibration": "density_tools/sonde/spine_and_ribs",
    "methods/assessment": "assessment/gas_maps",
}
_PLAYS = ("layer", "sands", "chimneys", "lean")
_SEED = 1


def earths_figure() -> Figure:
    """The richest line of a test earth of each play, under its true hydrate column."""
    ratios = {"height_ratios": [1, 3]}
    figure, axes = style.new_figure(2, len(_PLAYS), 4.6, sharex="col", gridspec_kw=ratios)
    for play, (above, below) in zip(_PLAYS, axes.T, strict=True):
        survey = random_survey(_SEED, play)
        stack, column = survey.stack("L1"), survey.truth("L1")["hydrate_column_m"]
        km = np.hypot(stack["x_m"] - stack["x_m"][0], stack["y_m"] - stack["y_m"][0]) / 1000
        above.fill_between(km, column, color=style.GREEN)
        above.set(title=play.capitalize(), ylim=0)
        clip, twt = np.percentile(np.abs(stack), 99), stack["twt_s"].to_numpy()
        extent = (0, float(km[-1]), twt[-1], twt[0])
        below.imshow(stack.T, style.SEISMIC, vmin=-clip, vmax=clip, extent=extent, aspect="auto")
        below.set_xlabel("Distance (km)")
    axes[0, 0].set_ylabel("True column (m)")
    axes[1, 0].set_ylabel("Two-way time (s)")
    return figure


def save_small(png: bytes, name: str) -> None:
    """With a palette, which keeps the repository small."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(255, Image.Quantize.MAXCOVERAGE).save(DOCS / f"{name}.png", optimize=True)


def main(demo: Path = DOCS.parent, cube: Path = DOCS.parent / "examples/cube") -> None:
    for name, figure in FROM_REPORT.items():
        save_small((demo / "results/report" / f"{figure}.png").read_bytes(), name)
    save_small((cube / "results/report/cubes/C/maps.png").read_bytes(), "methods/cubes")
    save_small(style.as_png(earths_figure()), "methods/earths")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
