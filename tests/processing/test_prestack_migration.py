from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import signal

from clathra.seismic.migration import prestack as prestack_migration
from clathra.seismic.processing.design_dataset import design_from_dataset, design_to_dataset
from clathra.seismic.processing.settings import Processing
from clathra.seismic.processing.stacking import stack_chunk
from clathra.seismic.processing.summary import describe
from tests.processing.survey import BEDS, SEAFLOOR, WATER, Survey, amplitudes, middle

PLAIN = {"direct": False, "multiples": False, "noise": 0.002, "frequency": 22, "channels": 24}
ONLY_WATER = pd.DataFrame({"twt_s": [1.0], "vrms_m_s": [WATER]})
POINT = (500.0, 650.0)  # m along the line, and deep


@dataclass(frozen=True)
class WithDiffractor(Survey):
    def arrivals(self):
        yield from super().arrivals()
        ends = (self.headers[name].to_numpy() - 5e5 for name in ("source_x_m", "group_x_m"))
        path = sum(np.hypot(x - POINT[0], POINT[1]) for x in ends)
        yield path / WATER, 0.03 / path


def peaks(survey, section):
    """The time and the height of each trace's largest peak."""
    fine = survey.finely(section)
    return fine.argmax(axis=1) * survey.interval / 8, fine.max(axis=1)


def test_a_15_degree_seafloor_is_migrated_unasked_to_its_place_with_its_amplitude():
    survey = Survey(
        water_depth=400, dip_deg=15, shots=64, beds=BEDS[:2], below_seafloor=0.6, **PLAIN
    )
    line, design, analysis = survey.process()
    assert describe(design)["migrated_before_stack"]
    x = line["x_m"].to_numpy() - 5e5
    lit = (x > 0) & (x < 800)
    time, height = peaks(survey, line["stack"][lit])
    stretch = 2 / np.cos(np.radians(15))
    assert time == pytest.approx(stretch * survey.depth(x[lit]) / WATER, abs=survey.interval / 2)
    level = survey.but(dip_deg=0, shots=20)
    assert height == pytest.approx(
        peaks(level, middle(level.process()[0])["stack"])[1].mean(), rel=0.05
    )
    # Time migration measures along the ray that leaves the sea straight down, and bends below.
    sine = np.sin(np.radians(15)) / WATER
    lag = sum(2 * h / speed / np.sqrt(1 - (sine * speed) ** 2) for h, speed, *_ in BEDS[:2])
    bsr = [
        np.sinc((t + lag - survey.twt) / survey.interval) @ row
        for t, row in zip(time, line["intercept"][lit].fillna(0).values, strict=True)
    ]
    assert np.mean(bsr / height) * SEAFLOOR == pytest.approx(BEDS[1][2], rel=0.05)
    assert not line["stack"][-8:].any(), "no ray came from under the deeper end"
    # The velocities have moved with the image.
    table = analysis.velocities.groupby("cdp")["seafloor_twt_s"].first()
    table = table[table.index.isin(line["cdp"][lit].values)]
    assert table.to_numpy() == pytest.approx(
        np.interp(table.index, line["cdp"][lit], time), abs=0.006
    )


def test_a_diffractor_is_focused_within_a_trace_and_a_sample():
    survey = WithDiffractor(water_depth=400, shots=56, beds=(), below_seafloor=0.9, **PLAIN)
    line = survey.process(velocities=ONLY_WATER, prestack_migration=True, multiples=False)[0]
    below = line["stack"].where(line["twt_s"] > 0.7, 0)
    envelope = np.abs(signal.hilbert(survey.finely(below)))
    trace, sample = np.unravel_index(envelope.argmax(), envelope.shape)
    assert line["x_m"][trace] - 5e5 == pytest.approx(POINT[0], abs=12.5)
    assert sample * survey.interval / 8 == pytest.approx(2 * POINT[1] / WATER, abs=survey.interval)
    assert np.sum(envelope[trace - 4 : trace + 5] ** 2) > 0.85 * np.sum(envelope**2)


def test_level_beds_keep_their_amplitude_against_angle_and_are_not_migrated_unasked():
    survey = Survey()
    plain, design, _ = survey.process()
    assert not design.migrates
    migrated = survey.process(prestack_migration=True)[0]
    assert (migrated["fold"] == plain["fold"]).all()
    scale = amplitudes(survey, middle(plain)["stack"])[0]
    for name, error in (("stack", 0.02), ("intercept", 0.02), ("gradient", 0.15)):
        found, expected = (amplitudes(survey, middle(each)[name]) for each in (migrated, plain))
        assert found == pytest.approx(expected, abs=error * scale)


def test_tiles_leave_no_seam_and_chunks_change_no_bit(monkeypatch):
    survey = Survey(
        water_depth=300,
        dip_deg=5,
        shots=100,
        interval=0.008,
        below_seafloor=0.4,
        **PLAIN | {"frequency": 14},
    )
    whole, design, _ = survey.process(velocities=ONLY_WATER, prestack_migration=True)
    monkeypatch.setattr(prestack_migration, "_TILE", 70)
    stored = design_from_dataset(design_to_dataset(design), design.conditioner.settings)
    read = survey.traces.__getitem__
    parts = [block for chunk in range(2) for block in stack_chunk(stored, read, chunk, 2, 2)]
    assert len(parts) == 3
    xr.testing.assert_identical(xr.concat(parts, "trace"), whole)


def test_a_line_is_not_migrated_twice():
    with pytest.raises(ValueError, match="twice"):
        Processing(prestack_migration=True, migration=True)
