"""The hydrate and free gas under a line: fitted in bins, and spread back over its samples."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from clathra.earth.gaps import between_rows
from clathra.earth.line import Line, Tile
from clathra.earth.tiles import Traces
from clathra.errors import note
from clathra.physics.constants import Array
from clathra.seismic.inversion.bedding import Bedding, measure_bedding
from clathra.seismic.inversion.bins import Bins, bin_stack
from clathra.seismic.inversion.expectation import Expectation, report_expectation
from clathra.seismic.inversion.layers import Layers, fit_layers
from clathra.seismic.inversion.settings import AccumulationSettings

ERRORS = ("noise", "level_error", "fade_error")


class Accumulation(NamedTuple):
    """The layers in their bins, if any were fitted, and what they give on each trace.

    ``by_trace`` holds ``presence``, and the ``ERRORS`` of the hydrate's integral over time.
    It is NaN where the base of stability could not be examined.
    """

    fit: tuple[Bins, Layers] | None
    by_trace: pd.DataFrame
    bedding_sd: float  # in log impedance
    noise_length: float  # m

    def on(self, tile: Tile) -> tuple[Array, Array]:
        """The rise in log impedance from hydrate and its fall from gas, on (trace, time)."""
        if self.fit is None:
            return np.zeros(tile.shape, np.float32), np.zeros(tile.shape, np.float32)
        bins, layers = self.fit
        hydrate, gas = (_spread(tile, bins, layer) for layer in (layers.hydrate, layers.gas))
        return hydrate * tile.below(tile.seafloor), gas


def measure_accumulation(
    line: Line,
    traces: Traces,
    wavelet: Array,
    expected: Expectation,
    settings: AccumulationSettings,
) -> Accumulation:
    """Fit the layers, unless neither a BSR nor a well gives a reason to look for them."""
    by_trace = pd.DataFrame(np.nan, range(len(traces)), ["presence", *ERRORS])
    by_trace[np.isnan(line.base) & (line.column("stability_base_mbsf") == 0)] = 0.0
    bins = bin_stack(line, traces, wavelet, settings.bin_m)
    if bins is None:
        if by_trace["presence"].notna().all():
            note("choice", "Hydrate is not stable under this line, so it holds none.")
        else:
            text = "The base of stability is unknown or outside the record: no hydrate is measured."
            note("warning", text, "@.site")
        return Accumulation(None, by_trace, 0.0, 0.0)
    bedding = measure_bedding(bins, expected.gas_thickness)
    examined, distance = bins.examined, line.column("distance_m")
    if not (expected.from_wells or bins.picked.any()):
        text = "No BSR is picked and no well logs hydrate at the base, so none is counted. Hydrate"
        note("choice", f"{text} with no gas beneath it may not show.", "@.horizons")
        by_trace[examined] = 0.0
        by_trace.loc[examined, "noise"] = _detection_limit(bins, bedding, expected)
        return Accumulation(
            None, by_trace, bedding.log_impedance_sd, bins.spacing * bedding.correlated_bins
        )
    report_expectation(expected)
    # The layers' own edges first count as beds, which keeps the fit from seizing on a bright bed.
    layers = fit_layers(bins, bedding, expected)
    explained = (layers.hydrate - layers.gas) @ bins.forward.T
    bedding = measure_bedding(bins, expected.gas_thickness, explained)
    layers = fit_layers(bins, bedding, expected)
    for name in by_trace:
        values = np.interp(distance, bins.distance, getattr(layers, name))
        by_trace.loc[examined, name] = values[examined]
    return Accumulation(
        (bins, layers), by_trace, bedding.log_impedance_sd, bins.spacing * bedding.correlated_bins
    )


def _detection_limit(bins: Bins, bedding: Bedding, expected: Expectation) -> float:
    """The amount of hydrate whose step at the base would be as large as the beds' noise."""
    unit = bins.forward @ (bins.cells < 0) * (np.abs(bins.lags) < 2 * bins.period)
    step_sd = (unit @ np.linalg.solve(bedding.covariance, unit)) ** -0.5
    return float(step_sd * np.exp(expected.thickness.centre))


def _spread(tile: Tile, bins: Bins, layer: Array) -> Array:
    """A layer on (bin, cell), averaged over each sample of each trace."""
    line, width = tile.line, bins.cells[1] - bins.cells[0]
    places = np.interp(tile.column("distance_m"), bins.distance, np.arange(len(layer)))
    integrals = np.cumsum(between_rows(layer, places), axis=1) * width
    edges = np.append(tile.twt, tile.twt[-1] + line.step) - line.step / 2
    section = np.zeros(tile.shape, np.float32)
    for trace in np.flatnonzero(np.isfinite(tile.base)):
        at_edges = np.interp(edges - tile.base[trace], bins.cells + width / 2, integrals[trace])
        section[trace] = np.diff(at_edges) / line.step
    return section
