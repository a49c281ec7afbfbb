import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clathra.errors import InputError
from clathra.project.entries.lines import LineEntry
from clathra.seismic.processing.geometry import lay_out, place_stack
from clathra.seismic.processing.settings import Geometry

SHOT, CHANNEL = (index.ravel() for index in np.indices((12, 24)))
OFFSET = 50 + 6.25 * CHANNEL
MIDPOINT = 12.5 * SHOT - OFFSET / 2
BIN = 4 * SHOT - CHANNEL + 23
EAST, NORTH = np.sin(np.radians(250)), np.cos(np.radians(250))
PLACES = {
    "source_x_m": 6e5 + EAST * 12.5 * SHOT,
    "source_y_m": 4e6 + NORTH * 12.5 * SHOT,
    "group_x_m": 6e5 + EAST * (12.5 * SHOT - OFFSET),
    "group_y_m": 4e6 + NORTH * (12.5 * SHOT - OFFSET),
}
NUMBERS = {"shot": SHOT + 101, "channel": CHANNEL + 1}
STREAMER = {"shot_interval_m": 12.5, "group_interval_m": 6.25, "near_offset_m": 50}
WHOLE = {"offset_m": -OFFSET.round()}
CASES = {
    "coordinates alone": (PLACES, {}),
    "offsets and CDPs": (NUMBERS | WHOLE | {"cdp": 500 + 2 * BIN}, {}),
    "offsets and a shot interval": (WHOLE, {"shot_interval_m": 12.5}),
    "sources and offsets": (WHOLE | {k: v for k, v in PLACES.items() if "source" in k}, {}),
    "CDPs that count the traces": (NUMBERS | PLACES | {"cdp": np.arange(SHOT.size) + 1}, {}),
    "CDPs that count the channels": (NUMBERS | PLACES | {"cdp": CHANNEL + 1}, {}),
    "CDPs that count the shots": (NUMBERS | PLACES | {"cdp": SHOT + 1}, {}),
    "CDPs and their interval": (WHOLE | {"cdp": BIN + 1}, {"cdp_interval_m": 3.125}),
    "empty headers": ({"shot": 0 * SHOT}, STREAMER | {"channels": 24}),
    "two files numbered alike": ({"shot": SHOT % 6 + 1, "channel": CHANNEL + 1}, STREAMER),
    "channels numbered on": ({"shot": SHOT + 1, "channel": np.arange(SHOT.size) + 1}, STREAMER),
}


@pytest.mark.parametrize("case", CASES)
def test_every_way_of_stating_a_geometry_gives_the_same_bins(case):
    headers, settings = CASES[case]
    layout = lay_out(pd.DataFrame(headers), Geometry(**settings))
    assert list(layout.traces["bin"]) == list(BIN)
    assert list(layout.traces["record"]) == list(SHOT)
    assert layout.traces["offset_m"].to_numpy() == pytest.approx(OFFSET, abs=0.51)
    assert layout.bin_width_m == pytest.approx(3.125, rel=0.005)


@pytest.mark.parametrize(
    ("headers", "settings"),
    [(PLACES, {}), (NUMBERS, STREAMER | {"start_m": (6e5, 4e6), "azimuth_deg": 250})],
)
def test_bins_lie_at_their_midpoints(headers, settings):
    bins = lay_out(pd.DataFrame(headers), Geometry(**settings)).bins.iloc[BIN]
    assert bins["x_m"].to_numpy() - 6e5 == pytest.approx(EAST * MIDPOINT, abs=1e-6)
    assert bins["y_m"].to_numpy() - 4e6 == pytest.approx(NORTH * MIDPOINT, abs=1e-6)


def test_a_missed_shot_leaves_its_gap():
    layout = lay_out(pd.DataFrame(NUMBERS)[SHOT != 4], Geometry(**STREAMER))
    assert list(layout.traces["bin"]) == list(BIN[SHOT != 4])


def test_the_near_channel_may_come_last():
    layout = lay_out(pd.DataFrame(NUMBERS), Geometry(**STREAMER, near_channel="last"))
    assert list(layout.traces["offset_m"]) == list(OFFSET[::-1])


def test_traces_sorted_by_cdp_keep_their_shots():
    order = np.argsort(BIN, kind="stable")
    traces = lay_out(pd.DataFrame(NUMBERS | PLACES).iloc[order], Geometry()).traces
    assert list(traces["bin"]) == list(BIN[order])
    assert traces["record"].nunique() == 12


def test_auxiliary_traces_go_and_dead_ones_are_marked():
    codes = np.select([CHANNEL == 23, CHANNEL == 0], [4, 2], 1)
    traces = lay_out(pd.DataFrame(NUMBERS | {"trace_code": codes}), Geometry(**STREAMER)).traces
    assert list(traces["row"]) == list(np.flatnonzero(CHANNEL != 23))
    assert list(traces["offset_m"][traces["dead"]]) == [50] * 12


def test_a_shot_without_coordinates_follows_its_neighbours():
    headers = pd.DataFrame(NUMBERS | PLACES)
    headers.loc[SHOT == 5, list(PLACES)] = np.nan
    assert list(lay_out(headers, Geometry()).traces["bin"]) == list(BIN)


def test_offsets_that_contradict_the_coordinates_are_reported(caplog):
    lay_out(pd.DataFrame(NUMBERS | PLACES | {"offset_m": OFFSET / 0.3048}), Geometry())
    assert "check their scalar and units" in caplog.text


@pytest.mark.parametrize(
    ("headers", "settings", "mend"),
    [
        (NUMBERS, {}, "near_offset_m"),
        (NUMBERS | WHOLE, {}, "shot_interval_m"),
        (NUMBERS | WHOLE | {"cdp": CHANNEL + 1}, {}, "shot_interval_m"),
        (NUMBERS | WHOLE | {"cdp": np.arange(SHOT.size) + 1}, {}, "shot_interval_m"),
        ({"shot": 0 * SHOT}, STREAMER, "channels"),
        ({"shot": 0 * SHOT}, STREAMER | {"channels": 25}, "channels"),
        (PLACES | WHOLE | {"source_x_m": PLACES["source_x_m"] + 1e5 * (SHOT == 3)}, {}, "stray"),
    ],
)
def test_a_geometry_that_cannot_be_known_is_refused_with_its_mend(headers, settings, mend):
    with pytest.raises(InputError, match=mend):
        lay_out(pd.DataFrame(headers), Geometry(**settings))


def test_a_stack_is_placed_by_its_start_heading_and_spacing():
    stack = xr.DataArray(np.zeros((3, 2)), dims=("trace", "twt_s"))
    placed = place_stack(stack, Geometry(start_m=(100, 200), azimuth_deg=90, cdp_interval_m=25))
    assert placed["x_m"].values == pytest.approx([100, 125, 150])
    assert placed["y_m"].values == pytest.approx([200, 200, 200])


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"kind": "stack", "processing": {"deconvolution": True}}, "deconvolution acts on shots"),
        ({"kind": "stack", "geometry": {"channels": 48}}, "channels acts on shots"),
        ({"kind": "shots", "geometry": {"start_m": [0, 0], "azimuth_deg": 0}}, "shot_interval_m"),
    ],
)
def test_settings_that_would_do_nothing_are_refused(entry, message):
    with pytest.raises(ValueError, match=message):
        LineEntry(segy="line.sgy", **entry)
