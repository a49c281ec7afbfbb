"""Earths and closed forms that the modelling tests share."""

import numpy as np
from scipy.special import hankel1

from clathra.earth.wavelet import Wavelet
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.experiment import plan_experiment
from clathra.modelling.settings import ModelSettings
from clathra.modelling.shot import Shot

PULSE = Wavelet.named("gaussian_derivative", 25.0)
WATER = LayeredEarth.flat([0], [1500], [0], [1030])
SHALLOW = LayeredEarth.flat([0, 101.5, 180], [1500, 1950, 2400], [0, 750, 1000], [1030, 1700, 1700])
FIVE_LAYERS = LayeredEarth.flat(
    [0, 2325, 2625, 2850, 3000],
    [1500, 1950, 2400, 1550, 2200],
    [0, 750, 1000, 780, 950],
    [1030, 1700, 1700, 1600, 1900],
)


def shot_at(source, receivers, record_s, signature=PULSE):
    """A shot between (x, depth) points."""
    return Shot(signature, *source, *np.array(receivers, float).T, np.arange(0, record_s, 0.002))


def planned(earth, **given):
    settings = ModelSettings(**given)
    signature = Wavelet.named(settings.wavelet, settings.frequency_hz)
    return plan_experiment(earth, settings, signature)


def in_water(shot):
    """Pressure, vx and vz of a line source and its image, from ``(i / 4) H0(k r)``."""
    count, interval, damping = 2048, shot.time_s[1], 2.0
    omega = 2 * np.pi * np.fft.rfftfreq(count, interval) + 1j * damping
    along, spectra = shot.receiver_x_m - shot.source_x_m, 0
    for sign in (1, -1):
        down = shot.receiver_depth_m - sign * shot.source_depth_m
        distance = np.hypot(along, down)
        phase = np.outer(distance, omega) / 1500
        radial = -hankel1(1, phase) / (1j * 1030 * 1500) / distance[:, None]
        parts = np.array([hankel1(0, phase), radial * along[:, None], radial * down[:, None]])
        spectra = spectra + sign * 0.25j * parts * shot.signature.spectrum(omega)
    traces = np.fft.irfft(spectra.conj(), count)[..., : len(shot.time_s)]
    return traces / interval * np.exp(damping * shot.time_s)


def misfit(traces, truth):
    return np.linalg.norm(np.asarray(traces) - truth, axis=-1) / np.linalg.norm(truth, axis=-1)
