"""The candidates' sands are made of the rock that the wells logged."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from clathra.columns.candidates import Simulator
from clathra.columns.ground import draw_ground
from clathra.columns.logged_sands import logged_sand
from clathra.columns.panels import bin_line
from clathra.columns.settings import Assumptions
from clathra.earth.well import Well

DEPTH = np.arange(0.25, 200, 0.5)
BED = (DEPTH > 100) & (DEPTH < 115)


def well(sh, porosity, vp):
    table = pd.DataFrame({"depth_mbsf": DEPTH, "sh": sh, "porosity": porosity, "vp_m_s": vp})
    total = float(np.sum(sh * porosity) * 0.5)
    summary = {
        "hydrate_column_m": {"p90": 0.9 * total, "p50": total, "p10": 1.1 * total},
        "stability_base_mbsf": 200.0,
    }
    return Well("W", table, table, table, summary)


def sandy(porosity=0.42, vp=2600.0):
    return well(0.6 * BED, np.where(BED, porosity, 0.6), np.where(BED, vp, 1650.0))


def test_the_sand_and_its_mud_are_read_from_a_log():
    rock = logged_sand([sandy()])
    assert (rock.depth, rock.saturation, rock.porosity) == pytest.approx((107.5, 0.6, 0.42))
    assert (rock.mud_saturation, rock.mud_porosity) == pytest.approx((0, 0.6))
    assert (1 / rock.slowness, 1 / rock.mud_slowness) == pytest.approx((2600, 1650))


def test_a_hole_with_no_sonic_gives_the_porosity_and_leaves_the_velocity_to_the_others():
    silent = replace(sandy(0.46), logs=pd.DataFrame({"depth_mbsf": DEPTH}))
    assert np.isnan(logged_sand([silent]).slowness)
    both = logged_sand([silent, sandy(0.42)])
    assert (both.porosity, 1 / both.slowness) == pytest.approx((0.44, 2600), rel=0.01)


def test_mud_and_veins_are_no_sand():
    veins = np.where(BED, 0.8, 0.25) * (DEPTH > 10)
    assert logged_sand([well(0 * DEPTH, 0.6, 1650.0), well(veins, 0.6, 1900.0)]) is None


@pytest.mark.parametrize(("porosity", "vp"), [(0.4, 2900.0), (0.5, 2100.0)])
def test_candidates_have_the_logged_velocity_at_the_logged_saturation(mound, porosity, vp):
    line, recording, sediment, _ = mound.given
    mud = sediment.at("porosity", DEPTH), sediment.wet(DEPTH).vp
    logged = well(0.6 * BED, np.where(BED, porosity, mud[0]), np.where(BED, vp, mud[1]))
    rock = logged_sand([logged])._replace(chance=1.0)
    assumed = Assumptions(sand_chance=0.9, layer_chance=0.05, chimney_chance=0.05)
    simulator = Simulator(bin_line(line, recording), sediment, assumed, rock)
    trend, rng, speeds = simulator.trend, np.random.default_rng(1), []
    for _ in range(150):
        layers, truth = simulator._fill(rng, draw_ground(rng, trend, np.full(20, 200.0)))
        alike = np.abs(truth.sand / trend.thickness / (0.6 * porosity) - 1) < 0.08
        if (alike := alike & (np.abs(trend.depth - 107) < 40)).any():
            speeds.append(np.median(layers.vp[alike]))
    assert len(speeds) > 20 and np.median(speeds) == pytest.approx(vp, rel=0.05)
