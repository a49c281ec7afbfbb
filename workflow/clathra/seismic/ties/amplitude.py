"""Bringing a stack in any unit to reflection coefficients."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from clathra.earth.gaps import bridge
from clathra.earth.line import Line
from clathra.earth.sediment import Sediment
from clathra.earth.tiles import gather
from clathra.earth.wavelet import dominant_period, synthetic
from clathra.errors import NoteKind, note
from clathra.physics.constants import Array
from clathra.physics.reflectivity import normal_incidence
from clathra.physics.statistics import MAD_TO_SD
from clathra.seismic.ties.settings import TieSettings
from clathra.seismic.ties.tie import Tie

_POOR_SCALE = 0.5  # a relative error that draws a warning
_DEEP_LOG_M = 100  # a log that starts here doubles the error of the seafloor's porosity
_BEDDING_PERIODS = np.arange(2, 12, 0.2)  # below the seafloor, where beds are measured
_SMOOTHING_TRACES = 9  # of a running median, which removes single bad traces


class ScaleEstimate(NamedTuple):
    """Stack units per reflection coefficient, and the standard deviation of their logarithm."""

    source: str
    scale: float
    error: float


class Scaling(NamedTuple):
    """The scale of each trace, its relative error, and the estimates behind it."""

    by_trace: Array
    error: float
    estimates: list[ScaleEstimate]
    seafloor_share: float  # the weight of the seafloor's estimate among them


def scale_stack(
    line: Line,
    wavelet: Array,
    host: Sediment,
    ties: Sequence[Tie],
    settings: TieSettings,
    from_multiple: tuple[float, float] | None = None,
    true_amplitude: bool = True,
) -> Scaling:
    """The weighted mean of every estimate, with an error that grows if they disagree.

    ``from_multiple`` is the seafloor's coefficient and its standard deviation, if measured.
    """
    lags = dominant_period(wavelet, line.step) * _BEDDING_PERIODS
    beds = MAD_TO_SD * gather(
        lambda some, floor: np.median(np.abs(line.along(some, floor, lags)), axis=1),
        line.traces,
        line.seafloor,
    )
    seafloor = np.where(line.live, line.column("seafloor_amplitude"), np.nan)
    seen = line.summary["wavelet_source"] == "seafloor" and bool(np.any(seafloor > 0))
    seen &= true_amplitude
    gain = _lateral_gain(seafloor, beds) if seen else np.ones(seafloor.size)
    estimates = []
    if seen:
        source, coefficient, error = _seafloor_coefficient(host, ties, settings, from_multiple)
        # What comes back from beneath has crossed the seafloor twice.
        scale = (
            float(np.median((seafloor / gain)[seafloor > 0])) / coefficient * (1 - coefficient**2)
        )
        estimates.append(
            ScaleEstimate(source, scale, np.hypot(error, settings.seafloor_scale_error))
        )
    elif settings.seafloor_reflectivity is not None:
        text = "The seafloor's amplitude is not known, so its given coefficient is not used."
        note("warning", text, "@.tie.seafloor_reflectivity")
    if not (seen and settings.seafloor_reflectivity):
        estimates += [
            _at_well(tie, gain, wavelet, settings.well_scale_error) for tie in ties if tie.good
        ]
    estimates = estimates or [_statistical(line, wavelet, ties, beds, settings)]
    scale, error = _combine(estimates)
    sources = ", ".join(estimate.source for estimate in estimates)
    text = f"Amplitudes are scaled to reflection coefficients, within {error:.0%}, by: {sources}."
    kind: NoteKind = "warning" if error >= _POOR_SCALE else "choice"
    note(kind, text, "@.tie.seafloor_reflectivity")
    weights = [estimate.error**-2 for estimate in estimates]
    return Scaling(scale * gain, error, estimates, seen * weights[0] / sum(weights))


def _lateral_gain(seafloor: Array, beds: Array) -> Array:
    """The gain along the line: the part of the seafloor's amplitude changes that the beds share.

    Balanced traces or a changing source scale both alike; a changing seabed does not.
    """
    usable = (seafloor > 0) & (beds > 0)
    if usable.sum() < 2 * _SMOOTHING_TRACES:
        return np.ones(seafloor.size)
    top, below = (
        median_filter(bridge(np.log(np.where(usable, v, np.nan))), _SMOOTHING_TRACES, mode="mirror")
        for v in (seafloor, beds)
    )
    top, below = top - np.median(top), below - below.mean()
    shared = np.clip(np.mean(top * below) / (top.var() + 1e-12), 0, 1)
    return np.asarray(np.exp(shared * top))


def _seafloor_coefficient(
    host: Sediment,
    ties: Sequence[Tie],
    settings: TieSettings,
    from_multiple: tuple[float, float] | None,
) -> ScaleEstimate:
    if settings.seafloor_reflectivity is not None:
        return ScaleEstimate(
            "the seafloor's given coefficient", settings.seafloor_reflectivity, 0.0
        )
    mud_depth, porosity_sd = settings.seafloor_mud_depth_m, settings.seafloor_porosity_error
    water, mud = host.water(0.0), host.wet(mud_depth)
    coefficient = float(normal_incidence(water.impedance, mud.impedance))
    logged = [tie.profile.depth[tie.profile.has_density] for tie in ties]
    top = min((depth[0] for depth in logged if depth.size), default=np.inf)
    by_porosity = (host.at("grain_density_kg_m3", mud_depth) - water.density) / mud.density / 2
    doubt = np.interp(top, (0, _DEEP_LOG_M), (porosity_sd, 2 * porosity_sd))
    error = float(doubt * by_porosity / coefficient)
    modelled = ScaleEstimate(
        f"the rock model at the seafloor ({coefficient:.2f})", coefficient, error
    )
    if from_multiple is None or min(from_multiple) <= 0:
        return modelled
    measured, sd = from_multiple
    source = f"the seafloor's multiple ({measured:.2f}) with {modelled.source}"
    return ScaleEstimate(
        source, *_combine([modelled, ScaleEstimate(source, measured, sd / measured)])
    )


def _at_well(tie: Tie, gain: Array, wavelet: Array, least_error: float) -> ScaleEstimate:
    """The ratio of the RMS amplitudes of the stack and the synthetic.

    With a correlation r, the true scale lies between r and 1 / r times that ratio, as the noise is
    in the stack or in the logs.
    """
    cells = 2 * len(tie.traces) / dominant_period(wavelet, 1.0)
    sampling = np.sqrt((1 - tie.correlation**2) / cells)
    error = np.linalg.norm([np.log(tie.correlation), sampling, least_error])
    return ScaleEstimate(
        f"the tie at {tie.profile.well.name}", tie.scale / gain[tie.trace], float(error)
    )


def _statistical(
    line: Line, wavelet: Array, ties: Sequence[Tie], beds: Array, settings: TieSettings
) -> ScaleEstimate:
    """A scale that makes the beds as strong as in the nearest well, or in typical sediment."""
    for tie in ties:
        if len(tie.traces):
            modelled = synthetic(tie.traces["log_impedance"].to_numpy(), wavelet)
            ratio = np.median(np.abs(tie.traces["stack"])) / np.median(np.abs(modelled))
            if 0 < ratio < np.inf:
                source = f"the strength of the beds in {tie.profile.well.name}"
                return ScaleEstimate(source, float(ratio), settings.bed_scale_error)
    strength = np.median(beds[beds > 0]) if beds.any() else max(map(np.std, line.traces)) or 1.0
    source = f"beds assumed to reflect {settings.bed_reflectivity:g} RMS"
    return ScaleEstimate(
        source, float(strength / settings.bed_reflectivity), 2 * settings.bed_scale_error
    )


def _combine(estimates: Sequence[ScaleEstimate]) -> tuple[float, float]:
    """The inverse-variance mean; its error is scaled by the Birge ratio where that exceeds 1."""
    logs = np.log([estimate.scale for estimate in estimates])
    weights = np.array([estimate.error for estimate in estimates]) ** -2.0
    mean = np.average(logs, weights=weights)
    misfit = np.sum(weights * (logs - mean) ** 2) / max(len(estimates) - 1, 1)
    return float(np.exp(mean)), float(np.sqrt(max(misfit, 1) / weights.sum()))


Estimate = ScaleEstimate  # its name in release 0.1.0
