"""The two field wells that stand on a line, as they are and with their logs spoiled."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml

from clathra.earth.sediment import Sediment
from clathra.formats.results import read_result
from clathra.project.plans.inversion import line_files
from clathra.project.steps.inversion_inputs import read_line, read_wells
from clathra.seismic.ties.settings import TieSettings
from clathra.seismic.ties.tie import tie_wells
from clathra.seismic.ties.wells import profile_of

FIELDS = {"penobscot": ("xl1155", "L-30"), "f3": ("il362", "F02-1")}


def upside_down(profile):
    """The same reflections in the opposite order, between the ends of the sonic log."""
    first, last = np.flatnonzero(profile.has_velocity)[[0, -1]]
    mirrored = np.interp(
        profile.lag[[first, last]].sum() - profile.lag, profile.lag, profile.log_impedance
    )
    return replace(profile, log_impedance=-mirrored)


def later(seconds):
    return lambda profile: replace(profile, lag=profile.lag + seconds)


@pytest.fixture(scope="module")
def tie(field_results):
    @cache
    def read(project):
        results, (line, well) = field_results(project), FIELDS[project]
        files = {k: results.parent / path.format(line=line) for k, path in line_files().items()}
        entry = yaml.safe_load((results.parent / "config/config.yaml").read_text())["wells"][well]
        entry |= {"name": well, "folder": results / "wells" / well, "columns": {}}
        entry["checkshots"] = "checkshots" in entry and results.parent / entry["checkshots"]
        (logged,) = read_wells([entry])
        host = Sediment(read_result(results / "lines" / line / "rock.csv"))
        return read_line(SimpleNamespace(**files)), profile_of(logged, host)

    def run(project, spoil):
        line, profile = read(project)
        return tie_wells(line, [spoil(profile)], TieSettings())[0][0]

    return run


def test_penobscot_l30_ties_at_a_half_over_more_than_a_second(field_results):
    tied = pd.read_csv(field_results("penobscot") / "lines" / "xl1155" / "ties.csv")
    assert np.ptp(tied["twt_s"]) > 1
    assert tied["synthetic"].corr(tied["stack"]) >= 0.5
    assert np.abs(np.diff(tied["twt_s"]) / 0.004 - 1).max() < 0.05


@pytest.mark.parametrize("project", FIELDS)
@pytest.mark.parametrize("spoil", [upside_down, later(0.3)], ids=["reversed", "far off"])
def test_a_log_that_is_reversed_or_far_off_does_no_better_than_chance(tie, project, spoil):
    found = tie(project, spoil)
    assert found.correlation < found.chance < 0.5
    assert not found.good
