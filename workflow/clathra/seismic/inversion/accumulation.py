"""The hydrate and free gas under a line: fitted in bins, and spread back over its samples."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.seismic.inversion.bedding import Bedding, measure_bedding
from clathra.seismic.inversion.bins import Bins, bin_stack
from clathra.seismic.inversion.expectation import Expectation, report_expectation
from clathra.seismic.inversion.layers import fit_layers
from clathra.seismic.inversion.line import Line
from clathra.seismic.inversion.settings import AccumulationSettings

ERRORS = ("noise", "level_error", "fade_error")


class Accumulation(NamedTuple):
    """The rise in log impedance from hydrate and its fall from gas, on (trace, time).

    ``by_trace`` holds ``presence``, and the ``ERRORS`` of the hydrate's integral over time.
    It is NaN where the base of stability could not be examined.
    """

    hydrate: Array
    gas: Array
    by_trace: pd.DataFrame
    bedding_sd: float  # in log impedance
    noise_length: float  # m


def measure_accumulation(
    line: Line, traces: Array, wavelet: Array, expected: Expectation, settings: AccumulationSettings
) -> Accumulation:
    """Fit the layers, unless neither a BSR nor a well gives a reason to look for them."""
    nothing = np.zeros(traces.shape, np.float32)
    by_trace = pd.DataFrame(np.nan, range(len(traces)), ["presence", *ERRORS])
    by_trace[np.isnan(line.base) & (line.column("stability_base_mbsf") == 0)] = 0.0
    bins = bin_stack(line, traces, wavelet, settings.bin_m)
    if bins is None:
        if by_trace["presence"].notna().all():
            note("choice", "Hydrate is not stable under this line, so it holds none.")
        else:
            text = "The base of stability is unknown or outside the record: no hydrate is measured."
            note("warning", text, "@.site")
        return Accumulation(nothing, nothing, by_trace, 0.0, 0.0)
    bedding = measure_bedding(bins, expected.gas_thickness)
    examined, distance = bins.examined, line.column("distance_m")
    if not (expected.from_wells or bins.picked.any()):
        text = "No BSR is picked and no well logs hydrate at the base, so none is counted. Hydrate"
        note("choice", f"{text} with no gas beneath it may not show.", "@.horizons")
        by_trace[examined] = 0.0
        by_trace.loc[examined, "noise"] = _detection_limit(bins, bedding, expected)
        return Accumulation(
            nothing,
            nothing,
            by_trace,
            bedding.log_impedance_sd,
            bins.spacing * bedding.correlated_bins,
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
    hydrate, gas = (_spread(line, bins, layer) for layer in (layers.hydrate, layers.gas))
    hydrate *= line.below(line.seafloor)
    return Accumulation(
        hydrate, gas, by_trace, bedding.log_impedance_sd, bins.spacing * bedding.correlated_bins
    )


def _detection_limit(bins: Bins, bedding: Bedding, expected: Expectation) -> float:
    """The amount of hydrate whose step at the base would be as large as the beds' noise."""
    unit = bins.forward @ (bins.cells < 0) * (np.abs(bins.lags) < 2 * bins.period)
    step_sd = (unit @ np.linalg.solve(bedding.covariance, unit)) ** -0.5
    return float(step_sd * np.exp(expected.thickness.centre))


def _spread(line: Line, bins: Bins, layer: Array) -> Array:
    """A layer on (bin, cell), averaged over each sample of each trace."""
    width = bins.cells[1] - bins.cells[0]
    integrals = np.cumsum(layer, axis=1) * width
    edges = np.append(line.twt, line.twt[-1] + line.step) - line.step / 2
    places = np.interp(line.column("distance_m"), bins.distance, np.arange(len(layer)))
    section = np.zeros(line.stack.shape, np.float32)
    for trace in np.flatnonzero(np.isfinite(line.base)):
        place = places[trace]
        before, after = integrals[int(place)], integrals[int(np.ceil(place))]
        integral = before + place % 1 * (after - before)
        at_edges = np.interp(edges - line.base[trace], bins.cells + width / 2, integral)
        section[trace] = np.diff(at_edges) / line.step
    return section
