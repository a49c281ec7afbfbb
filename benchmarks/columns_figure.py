"""The figure of docs/methods/columns.md: one test line through the steps of the estimator.

python -m benchmarks.columns_figure
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from clathra.formats.results import read_result
from clathra.formats.segy import read_section
from clathra.report import style
from clathra.report.columns.figures import draw_column
from clathra.report.sections import draw_section
from tests.earths import write_survey
from tests.running import CHECKOUT, run_workflow


def draw(folder: Path) -> Figure:
    results = folder / "results/lines/L1"
    horizons, columns, wells = (
        read_result(results / f"{name}.csv", text=("well", "play"))
        for name in ("horizons", "columns", "well_columns")
    )
    true = pd.read_csv(folder / "truth.csv").query("line == 'L1'")["hydrate_column_m"].to_numpy()
    figure, (stack, alone, final, section) = style.new_figure(4, 1, 9.5, sharex=True)
    draw_section(stack, read_section(results / "stack.sgy"), horizons=horizons)
    stack.set_title("1. The stack, with its picks", loc="left")
    alone.plot(columns["trace"], columns["reflection_column_m"], c=style.BLUE, label="Mean")
    alone.set_title(
        "2. The column from the reflections alone, as learned from candidate earths", loc="left"
    )
    draw_column(final, columns["trace"], columns, wells)
    final.set_title("3. The posterior, with the travel times and the wells", loc="left")
    for axes in (alone, final):
        axes.plot(columns["trace"], true, "--", c=style.GREEN, label="Truth")
        axes.set(ylabel="Hydrate column (m)", ylim=(0, 1.5 * np.max(true)))
        axes.legend(ncols=4, loc="upper right")
        axes.grid(True)
    saturation = read_section(results / "saturation.sgy")
    draw_section(
        section,
        saturation,
        "Saturation",
        horizons=horizons,
        colours=style.AMOUNT,
        limits=(0, 0.5),
        legend=False,
    )
    section.set_title("4. The mean saturation", loc="left")
    stack.set_xlabel("")
    return figure


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "survey")
        write_survey(folder, 0, "mixed", lines=1)
        run_workflow(folder, "results/lines/L1/columns.csv", cores=1)
        draw(folder).savefig(CHECKOUT / "docs/methods/columns.png", dpi=90)


if __name__ == "__main__":
    main()
