"""A cube's hydrate: the estimator of lines on each swath, and the two directions woven together."""

import numpy as np
import xarray as xr
from scipy import fft

from clathra.columns.estimate import LineColumns
from clathra.columns.plays import NAMES
from clathra.columns.regression import PRESENT
from clathra.columns.tables import PLAY_COLUMNS
from clathra.earth.contents import LEVELS
from clathra.earth.cube import AXES, Swath, block_means, block_sums, groups, middles, spacings
from clathra.earth.gaps import between_rows
from clathra.earth.surfaces import blurred, nearest, resampled
from clathra.physics.constants import Array

PLAYS = ("none", *NAMES)  # by the number that stands for each on a map
_OF_HORIZONS = (
    *("x_m", "y_m", "water_depth_m", "stability_base_mbsf"),
    *("seafloor_twt_s", "bsr_twt_s", "bsr_mbsf", "bsr_confidence"),
)
_NOT_WOVEN = ("trace", "distance_m", "play", *_OF_HORIZONS)
_ON_TRACES = "hydrate_chance|gas_chance|_column_|hydrate_(top|base)"
_ENDS = {"hydrate_top_mbsf": 0.05, "hydrate_base_mbsf": 0.95}  # of the hydrate, from above
_ACROSS_M = 60.0  # about as far as the estimator smooths along a line
_STRIPE_M = (200.0, 600.0)  # a stripe is narrower than the first, and longer than the second
_AMPLE_M = 2000.0  # a shorter line counts for less: its beds have less to be compared with
_FARTHEST_M = 100.0  # that a bin on no line is filled from


def on_bins(found: LineColumns, swath: Swath, places: Array, grid: xr.Dataset) -> xr.Dataset:
    """A swath's estimate on ``place``, the cube's bins along it. Its traces stand at ``places``."""
    runs, size = groups(grid, 1 - swath.axis), max(len(groups(grid, axis)) for axis in (0, 1))
    traces, at = found.traces, middles(runs)
    number = np.searchsorted([run.stop for run in runs], places, side="right")
    table = traces.drop(columns=list(_NOT_WOVEN)).groupby(number).mean().reindex(range(size))
    sh = np.zeros((size, LEVELS.size), np.float32)
    if len(along := found.profiles["distance_m"].to_numpy()):
        distance = np.interp(at, places, traces["distance_m"])
        rows = np.interp(distance, along, np.arange(along.size))
        sh[: len(runs)] = between_rows(found.profiles["sh"].to_numpy(), rows)
    above = np.cumsum(sh + 1e-12 * (LEVELS < 1), axis=1)
    base = traces["stability_base_mbsf"].groupby(number).mean().reindex(range(size))
    for name, share in _ENDS.items():
        table[name] = base * LEVELS[np.argmax(above >= share * above[:, -1:], axis=1)]
    table = table.where(table["hydrate_column_m"].notna(), axis=0)
    dataset = xr.Dataset({name: ("place", table[name].to_numpy("f4")) for name in table})
    dataset["sh"] = ("place", "level"), sh
    dataset["totals"] = ("draw", "play"), found.totals
    return dataset.assign(axis=swath.axis, line=swath.lines.start)


def weave_swaths(swaths: xr.Dataset, horizons: xr.Dataset) -> xr.Dataset:
    """The cube's bins on (inline, crossline), and each play's factor on (draw, play).

    ``swaths`` holds results of ``on_bins`` along ``swath``, in any order.
    """
    runs = [groups(horizons, axis) for axis in (0, 1)]
    size = spacings(horizons) * [len(each[0]) for each in runs]
    whole = swaths.sortby(["axis", "line"])
    axes = whole["axis"].to_numpy()

    def on_map(name: str) -> Array:
        maps = np.full((2, *map(len, runs)), np.nan)
        for axis, line, row in zip(axes, whole["line"].values, whole[name].values, strict=True):
            own = maps[1].T if axis else maps[0]
            own[line // len(runs[axis][0])] = row[: own.shape[1]]
        return maps

    live = block_sums(np.isfinite(horizons["live"].to_numpy()), *runs)
    seen = np.isfinite(on_map("hydrate_column_m"))
    weights = np.array([_weights(seen[0], size[1]), _weights(seen[1].T, size[0]).T])
    values = {n: block_means(horizons[n].to_numpy().astype(float), *runs) for n in _OF_HORIZONS}
    picked = block_sums(np.isfinite(horizons["bsr_twt_s"].to_numpy()), *runs) >= live / 2
    values |= {name: np.where(picked, values[name], np.nan) for name in ("bsr_twt_s", "bsr_mbsf")}
    measured = (live > 0) & np.isfinite(
        blurred(np.where(seen.any(0), 1, np.nan), _FARTHEST_M / 4, size)
    )
    stable = values["stability_base_mbsf"] > 0
    for name in (str(name) for name in whole if whole[name].dims == ("swath", "place")):
        woven = nearest(weave(on_map(name), weights, size), size)
        values[name] = np.where(measured, woven * stable, np.nan)
    values["hydrate_column_m"] = np.sum([values[name] for name in PLAY_COLUMNS], axis=0)
    values["area_m2"] = live * spacings(horizons).prod()
    coords = {
        n: horizons[n].to_numpy()[middles(r).astype(int)] for n, r in zip(AXES, runs, strict=True)
    }
    bins = xr.Dataset({name: (AXES, each) for name, each in values.items()}, coords)
    totals = whole["totals"].sum("swath").to_numpy()
    bins["factor"] = ("draw", "play"), totals / (totals.sum(axis=0) / max(len(totals), 1) + 1e-30)
    return bins.assign_coords(play=list(NAMES))


def _weights(seen: np.ndarray, bin_m: float) -> Array:
    """Lines, on the first axis, count for less if they are short, or broken as at a frayed edge."""
    stretches = np.sum(np.diff(seen * 1, prepend=0) > 0, axis=1, keepdims=True)
    length = bin_m * seen.sum(axis=1, keepdims=True) / np.maximum(stretches - 2, 1)
    return np.asarray(seen * np.minimum(length / _AMPLE_M, 1) ** 2)


def weave(maps: Array, weights: Array, size: Array) -> Array:
    """One map from those along the inlines and along the crosslines, which are on the first axis.

    What a line has wrong as a whole makes a stripe along it, which the other direction does not
    see. So each direction gives the changes along itself: at a wavenumber k, the inlines have the
    weight ``(k_along / k)^2`` (after Emerson and Graeve, 1988). The mean is kept.
    """
    across = _ACROSS_M * np.eye(2)
    first, second = (
        np.where(np.isfinite(each), blurred(each, sigma, size), np.nan)
        for each, sigma in zip(maps, across, strict=True)
    )
    total = weights.sum(axis=0)
    share = weights[0] / np.where(total > 0, total, np.nan)
    mean = share * np.nan_to_num(first) + (1 - share) * np.nan_to_num(second)
    if np.isnan(apart := first - second).all():
        return _without_stripes(mean, int(np.isnan(first).all()), size)
    k_across, k_along = (
        np.arange(n) / (n * step) for n, step in zip(mean.shape, size, strict=True)
    )
    k_across, k_along = k_across[:, None] ** 2, k_along**2
    beyond_half = (k_along - k_across) / (2 * (k_along + k_across) + 1e-30)
    change = fft.idctn(fft.dctn(nearest(apart, size)) * beyond_half)
    change *= 4 * share * (1 - share)
    woven = np.maximum(mean + change, 0)
    return np.asarray(woven * np.nansum(mean) / (np.nansum(woven) or 1.0))


def _without_stripes(values: Array, axis: int, size: Array) -> Array:
    """With one direction only, what is long along its lines and narrow across them is removed."""
    narrow = values - blurred(values, _STRIPE_M[0] * np.eye(2)[axis], size)
    left = np.maximum(values - blurred(narrow, _STRIPE_M[1] * np.eye(2)[1 - axis], size), 0)
    return np.asarray(left * np.nansum(values) / (np.nansum(left) or 1.0))


def on_traces(bins: xr.Dataset, horizons: xr.Dataset) -> xr.Dataset:
    """The chief results on the grid of the horizons, linear between bins."""
    runs = [groups(horizons, axis) for axis in (0, 1)]
    live, size = np.isfinite(horizons["live"].to_numpy()), spacings(horizons)
    own_bin = np.ix_(*(np.repeat(np.arange(len(each)), list(map(len, each))) for each in runs))
    live &= np.isfinite(bins["hydrate_column_m"].to_numpy())[own_bin]
    columns = xr.Dataset(coords=horizons.coords, attrs=horizons.attrs)
    for name in bins.drop_dims(["draw", "play"]).to_dataframe().filter(regex=_ON_TRACES):
        filled = nearest(bins[name].to_numpy(), size * [len(each[0]) for each in runs])
        values = resampled(filled, middles(runs[0]), middles(runs[1]), live.shape)
        columns[name] = AXES, np.where(live, values, np.nan).astype("f4")
    present = (columns["hydrate_chance"] >= 0.5) & (columns["hydrate_column_m"] > PRESENT)
    play = 1 + columns[PLAY_COLUMNS].fillna(0).to_dataarray().argmax("variable")
    flags = {"flag_values": np.arange(len(PLAYS), dtype="i1"), "flag_meanings": " ".join(PLAYS)}
    columns["play"] = AXES, np.where(present, play, 0).astype("i1"), flags
    return columns
