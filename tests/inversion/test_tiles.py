"""A line taken in tiles gives what it gives when taken whole, in memory that does not grow."""

import numpy as np
import pandas as pd
import pytest

from clathra.columns.panels import Recording, bin_line
from clathra.earth import tiles
from clathra.formats.segy import read_section
from clathra.formats.segy_writing import write_section, write_sections
from clathra.project.steps.sections import open_section
from clathra.seismic.inversion.interpret import invert_line
from clathra.seismic.inversion.settings import InversionSettings
from clathra.seismic.inversion.velocities import saturation_from_velocity
from tests.inversion.surveys import pick, site_of


def panel_of(line):
    return bin_line(line, Recording(line.wavelet, np.ones(len(line.stack)), 0.1, 1.0))


def run(survey, stack, folder):
    """Pick, invert and convert a stack, and write every section, as the jobs do."""
    line = pick(survey.earth, stack, survey.wells)
    result = invert_line(line, survey.wells, InversionSettings(), site_of(survey.earth))
    slow, _ = saturation_from_velocity(line, result.host, None, result.summary)
    sections = {"stack": line.stack, "velocity": line.velocity, "slow": slow["sh_high"]}
    sections |= result.sections[["impedance", "background"]]
    folder.mkdir()
    write_sections({folder / name: (section, name) for name, section in sections.items()})
    return line.horizons, result, list(sections)


@pytest.fixture
def stack_file(survey, tmp_path):
    stack = survey.line.stack.copy()
    stack[[0, 46, 47, 100]] = 0
    write_section(stack, tmp_path / "stack.sgy", "With dead traces, two of them at a tile's edge")
    return tmp_path / "stack.sgy"


def test_small_lazy_tiles_give_the_results_of_the_whole_line(
    survey, stack_file, tmp_path, monkeypatch
):
    monkeypatch.setattr(tiles, "TILE", 1000)
    picks, whole, names = run(survey, read_section(stack_file), tmp_path / "whole")
    monkeypatch.setattr(tiles, "TILE", 50)
    tiled_picks, tiled, _ = run(survey, open_section(stack_file), tmp_path / "tiled")
    assert picks["bsr_twt_s"].notna().mean() > 0.3
    pd.testing.assert_frame_equal(tiled_picks, picks, rtol=1e-4, atol=1e-4)
    assert tiled.summary["explained"] == pytest.approx(whole.summary["explained"], abs=0.005)
    for name in names:
        one, other = (read_section(tmp_path / way / name).values for way in ("whole", "tiled"))
        if name == "impedance":  # a tile has its own spectrum of dips, so it is judged by the truth
            x = picks["x_m"].to_numpy()
            truth = survey.earth.in_time(x, 0 * x, survey.line.twt)[0]
            misses = [np.std(np.log(each) - truth, axis=1) for each in (one, other)]
            assert np.all(misses[1] < 1.05 * misses[0])
        else:
            assert np.abs(other - one).max() < 0.02 * np.abs(one).max(), name


def test_a_lazy_section_is_indexed_as_one_in_memory(stack_file, monkeypatch):
    monkeypatch.setattr(tiles, "TILE", 50)
    lazy, loaded = open_section(stack_file), read_section(stack_file)
    for traces in (7, slice(None, None, -3), [90, 2, 2], slice(40, 60), slice(0)):
        for times in (5, slice(None, None, 4), [9, 3]):
            assert lazy[traces, times].identical(loaded[traces, times])


def test_no_step_holds_half_of_a_long_line(survey, tmp_path, monkeypatch):
    count, held, index = 1700, [], tiles.Tiled.__getitem__
    stack = survey.line.stack[np.linspace(0, len(survey.line.stack) - 1, count).astype(int)]
    stack = stack.drop_vars("cdp").assign_coords(x_m=("trace", np.linspace(-600, 3600, count)))
    write_section(stack, tmp_path / "long.sgy", "Traces 2.5 m apart")

    def counted(self, traces):
        held.append(np.arange(len(self))[traces].size)
        return index(self, traces)

    monkeypatch.setattr(tiles.Tiled, "__getitem__", counted)
    run(survey, open_section(tmp_path / "long.sgy"), tmp_path / "out")
    line = pick(survey.earth, open_section(tmp_path / "long.sgy"), survey.wells)
    assert len(panel_of(line).distance) == 85
    assert max(held) < count / 2


def test_a_line_is_binned_alike_whatever_its_tiles(survey, monkeypatch):
    monkeypatch.setattr(tiles, "TILE", 1000)
    whole = panel_of(survey.line)
    monkeypatch.setattr(tiles, "TILE", 37)
    tiled = panel_of(survey.line)
    assert tiled.noise == pytest.approx(whole.noise)
    assert tiled.bins.stack == pytest.approx(whole.bins.stack)
