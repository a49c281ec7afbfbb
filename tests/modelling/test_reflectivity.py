import numpy as np
import pytest
from pylops.avo import avo

from clathra.physics import reflectivity, wavelets
from clathra.physics.reflectivity import from_velocities

WATER = from_velocities(1500.0, 0.0, 1030.0)
SEDIMENT = from_velocities(1950.0, 750.0, 1700.0)
HYDRATE = from_velocities(2400.0, 1000.0, 1700.0)
GAS = from_velocities(1550.0, 780.0, 1600.0)


def test_zoeppritz_and_aki_richards_match_pylops():
    degrees = np.arange(0.0, 50.0, 5.0)
    for upper, lower in ((SEDIMENT, HYDRATE), (HYDRATE, GAS)):
        given = (upper.vp, upper.vs, upper.density, lower.vp, lower.vs, lower.density, degrees)
        exact = reflectivity.zoeppritz(upper, lower, np.radians(degrees))
        linear = reflectivity.aki_richards(upper, lower, np.radians(degrees))
        assert exact == pytest.approx(avo.zoeppritz_pp(*given), abs=1e-9)
        assert linear == pytest.approx(avo.approx_zoeppritz_pp(*given), abs=0.04)


def test_seafloor_coefficients_match_the_tabulated_ones():
    angles = np.radians([0, 10, 20, 30])
    exact = reflectivity.zoeppritz(WATER, SEDIMENT, angles)
    assert exact == pytest.approx([0.3642, 0.3607, 0.3516, 0.3432], abs=1e-4)
    assert reflectivity.shuey(WATER, SEDIMENT, angles[-1]) == pytest.approx(0.2940, abs=1e-4)
    assert reflectivity.shuey(HYDRATE, GAS, angles[-1]) == pytest.approx(-0.2564, abs=1e-4)


def test_two_fluids_follow_rayleigh():
    mud, angle = from_velocities(1600.0, 0.0, 1500.0), np.radians(25)
    below = np.arcsin(np.sin(angle) * mud.vp / WATER.vp)
    expected = reflectivity.normal_incidence(
        WATER.impedance / np.cos(angle), mud.impedance / np.cos(below)
    )
    assert reflectivity.zoeppritz(WATER, mud, angle) == pytest.approx(expected)


def test_approximations_tend_to_zoeppritz_for_small_contrasts():
    lower, angles = from_velocities(1960.0, 760.0, 1695.0), np.radians([0, 15, 30])
    exact = reflectivity.zoeppritz(SEDIMENT, lower, angles)
    assert reflectivity.shuey(SEDIMENT, lower, angles) == pytest.approx(exact, abs=3e-5)
    assert reflectivity.aki_richards(SEDIMENT, lower, angles) == pytest.approx(exact, abs=3e-5)


@pytest.mark.parametrize("wavelet", [wavelets.ricker, wavelets.gaussian_derivative])
def test_a_wavelet_peaks_at_its_frequency(wavelet):
    time = np.arange(-1, 1, 0.0005)
    trace = wavelet(time, 25.0)
    assert np.fft.rfftfreq(time.size, 0.0005)[np.abs(np.fft.rfft(trace)).argmax()] == 25
    assert trace.max() == pytest.approx(1, abs=2e-3)


def test_rotation_adds_to_the_phase_of_a_cosine():
    time = np.arange(-1, 1, 0.001)
    envelope = np.exp(-((time / 0.2) ** 2))
    rotated = wavelets.rotate_phase(envelope * np.cos(200 * time), 60)
    assert rotated == pytest.approx(envelope * np.cos(200 * time + np.pi / 3), abs=1e-6)
