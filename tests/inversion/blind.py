"""Impedance at places where no well was drilled, by each method and by PyLops."""

import warnings

import numpy as np
from pylops.avo.poststack import PoststackInversion
from scipy import fft

from clathra.seismic.inversion.impedance import METHODS, invert
from clathra.seismic.inversion.interpret import invert_line
from clathra.seismic.inversion.settings import ImpedanceSettings, InversionSettings
from tests.inversion.surveys import drill, pick, site_of

WELLS_X, BLIND_X = (-1000.0, 1000.0), (-400.0, 0.0, 500.0)
# PyLops is given the best of these on each line, chosen with the truth in hand.
PYLOPS_DAMPING = (3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1)
PYLOPS_SMOOTHING = ((0.1, 0.03), (0.3, 0.03), (1.0, 0.03))


def blind_errors(earth, smoothing=PYLOPS_SMOOTHING):
    """The RMS error of log impedance in the seismic band, by method, over the blind places."""
    rng, x = np.random.default_rng(earth.seed), np.arange(-1200.0, 1201, 25)
    wells = [drill(earth, at, 0.0, rng, f"W{at:g}") for at in WELLS_X]
    line = pick(earth, earth.stack(x, 0 * x, rng), wells)
    found = invert_line(line, wells, InversionSettings(), site_of(earth))
    traces = line.stack.to_numpy() / found.summary["amplitude_scale"]
    background, wavelet = np.log(found.sections["background"].to_numpy()), found.summary["wavelet"]
    blind = np.searchsorted(x, BLIND_X)
    truth, seafloor, base = earth.in_time(x[blind], 0 * x[blind], line.twt)
    window = (line.twt > seafloor[:, None] + 0.02) & (line.twt < base[:, None] + 0.15)
    band = np.interp(fft.rfftfreq(line.twt.size, line.step), earth.corners_hz, (0, 1, 1, 0))

    def error(log_impedance):
        miss = fft.irfft(band * fft.rfft(log_impedance[blind] - truth), line.twt.size)
        return float(np.sqrt(np.mean(miss[window] ** 2)))

    def pylops(**options):
        with warnings.catch_warnings(action="ignore"):
            model, _ = PoststackInversion(traces.T, wavelet / 2, background.T, **options)
        return error(model.T)

    errors = {"background": error(background)}
    for name in METHODS:
        settings = ImpedanceSettings(method=name)
        errors[name] = error(invert(traces, background, wavelet, line.step, settings))
    errors["pylops"] = min(
        *(pylops(explicit=True, epsI=damping) for damping in PYLOPS_DAMPING),
        *(pylops(epsR=lateral, damp=damping, iter_lim=60) for lateral, damping in smoothing),
    )
    return errors
