"""What five stacked lines cannot tell, measured on the test earths with no estimator.

    python -m benchmarks.columns_limits [--each 20]

1. Sampling: the true mean column on the lines, over that of the whole block.
2. A layer's own reflections: the stack less that of the same earth with no layer, clear of the
   BSR, over the RMS amplitude of the beds there. The two are compared in depth, since
   pull-up alone cannot be told from thinner beds.
3. Sands: the strongest reflection in the stability zone where a sand holds hydrate, and the share
   of the traces as bright as its median that hold none.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

from clathra.physics.wavelets import ricker
from tests.earths import BARREN_PLAYS, PLAYS, random_survey
from tests.earths.bodies import Layer
from tests.earths.earth import GAS_PER_HYDRATE
from tests.earths.shapes import HALF_WIDTHS_M
from tests.earths.survey import Survey

STEP_M = 1.0


def places(survey: Survey) -> np.ndarray:
    """Every 100 m or so along the lines."""
    return np.vstack([np.linspace(*track, 45) for track in survey.tracks.values()]).T


def reflections(survey: Survey, earth: object) -> tuple[np.ndarray, np.ndarray]:
    """Synthetic traces in depth from 20 m down, and where they lie a wavelength above the base."""
    x, y = places(survey)
    base, frequency = earth.basin.base(x, y)[:, None], survey.acquisition.frequency_hz
    depth = np.arange(0, base.max(), STEP_M)
    elastic = earth.elastic(x, y, depth)
    steps = np.diff(np.log(elastic.vp * elastic.density)) / 2 * (depth[1:] < base - 2)
    traces = steps @ ricker(2 * (depth[1:, None] - depth[1:]) / 1700, frequency)
    return traces, (depth[1:] > 20) & (depth[1:] < base - 850 / frequency)


def sampling(survey: Survey) -> float:
    block = (
        sum(survey.earth.gas_by_play(125).values()) / GAS_PER_HYDRATE / (4 * HALF_WIDTHS_M.prod())
    )
    return float(survey.earth.column(*places(survey)).mean() / block)


def layer_over_beds(survey: Survey) -> float:
    earth = survey.earth
    bare = replace(earth, bodies=tuple(b for b in earth.bodies if not isinstance(b, Layer)))
    (full, clear), (wet, _) = reflections(survey, earth), reflections(survey, bare)
    clear &= earth.column(*places(survey))[:, None] > 2
    return float(np.std((full - wet)[clear]) / np.std(wet[clear]))


def brightest(survey: Survey) -> pd.DataFrame:
    traces, clear = reflections(survey, survey.earth)
    column = survey.earth.column(*places(survey))
    return pd.DataFrame({"peak": np.abs(traces * clear).max(axis=1), "column": column})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", type=int, default=20, help="earths of each play")
    seeds = range(parser.parse_args().each)
    surveys = {
        p: [random_survey(seed, p) for seed in seeds] for p in PLAYS if p not in BARREN_PLAYS
    }
    ratios = pd.DataFrame({play: list(map(sampling, some)) for play, some in surveys.items()})
    print("Median error of the lines' true mean:", (ratios - 1).abs().median().round(2).to_dict())
    shares = list(map(layer_over_beds, surveys["layer"]))
    print(
        "A layer's reflections over the beds', quartiles:",
        np.percentile(shares, [25, 50, 75]).round(2),
    )
    table = pd.concat(map(brightest, surveys["sands"]))
    level = table.query("column > 1")["peak"].median()
    barren = (table[table["peak"] > level]["column"] < 0.1).mean()
    print(f"A hydrate sand reflects {level:.2f}; {barren:.0%} of the traces as bright are barren.")


if __name__ == "__main__":
    main()
