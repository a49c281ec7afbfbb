import os
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.signal import hilbert

from clathra.errors import InputError
from clathra.modelling import edges
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.grid import StaggeredGrid
from clathra.modelling.layered import PlaneWaves, layered_reflection
from clathra.modelling.rays import event_times
from clathra.modelling.shot import memory_bytes
from clathra.modelling.solver import simulate
from clathra.modelling.stencil import courant_limit, weights
from clathra.physics.reflectivity import zoeppritz
from tests.modelling.truths import SHALLOW, WATER, in_water, misfit, planned, shot_at
from tests.running import CHECKOUT

STIFF_BED = LayeredEarth.flat(
    [0, 63.1, 91.9, 124.4], [1500, 4876, 4296, 3708], [0, 1015, 2064, 698], [1030, 1420, 2841, 2164]
)


def dipping():
    earth = SHALLOW.at([-100.0, 400.0])
    earth.top_m[1, 1:] += [47, -8]
    earth.vs_m_s[1, 1:] *= 0.8
    return earth


def pressure(earth, grid, shot, threads=1):
    return simulate(earth, grid, shot, threads)["pressure"].to_numpy()


def test_stencils_are_those_of_virieux_and_levander():
    assert weights(2) == (1,)
    assert weights(4) == pytest.approx((9 / 8, -1 / 24))
    assert [courant_limit(2), courant_limit(4)] == pytest.approx([0.707, 0.606], abs=5e-4)


@pytest.mark.parametrize("mirrored", [True, False])
def test_waves_in_water_match_the_analytic_solution_between_nodes(mirrored):
    shot = shot_at((0, 6.2), [(201.3, 100.7), (400, 300), (-90.1, 250), (8, 150)], 0.6)
    grid = StaggeredGrid(3.4, 0.001, 0 if mirrored else -131, 450, 350, mirrored=mirrored)
    record = simulate(WATER, grid, shot)
    for name, truth in zip(("pressure", "vx", "vz"), in_water(shot), strict=True):
        assert misfit(record[name], truth).max() < 0.01, name


@pytest.mark.parametrize(("order", "spacing"), [(2, 1.5), (4, 3.0)])
def test_error_falls_with_the_order_of_the_stencil(order, spacing):
    shot = shot_at((0, 6), [(0, 150)], 0.2)
    errors = [
        misfit(
            pressure(WATER, StaggeredGrid(h, h / 4000, 0, 170, 260, order, mirrored=True), shot),
            in_water(shot)[0],
        )[0]
        for h in (spacing, spacing / 2)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.25)


def test_uncorrected_time_steps_are_second_order():
    shot = shot_at((0, 6), [(0, 300)], 0.3)
    grid = StaggeredGrid(3, 0.001, 0, 200, 330, mirrored=True, correct_time_dispersion=False)
    errors = [
        misfit(pressure(WATER, replace(grid, step_s=step), shot), in_water(shot)[0])[0]
        for step in (0.001, 0.0005)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)


def test_source_and_receiver_are_reciprocal_over_a_dipping_seafloor():
    here, there = (11.3, 7.1), (290.6, 83.9)
    grid = StaggeredGrid(3.5, 0.0007, -60, 360, 260)
    out, back = (
        pressure(dipping(), grid, shot_at(a, [b], 0.7)) for a, b in ((here, there), (there, here))
    )
    assert misfit(out, back) < 1e-3


def test_layered_response_is_zoeppritz_for_one_interface():
    angles = np.radians([0, 20, 45, 60])
    two = LayeredEarth(SHALLOW.x_m, *(values[:, :2] for values in SHALLOW[1:]))
    response = layered_reflection(two, np.array(100.0 + 0j), np.sin(angles) / 1500)
    assert response.real == pytest.approx(zoeppritz(two.medium(0), two.medium(1), angles), abs=1e-4)


@pytest.mark.parametrize("rows_of_water", [40.5, 40.25, 40.0, 39.75])
def test_reflections_match_the_reflectivity_method_wherever_the_seafloor_cuts_a_cell(rows_of_water):
    shot = shot_at((0, 6), [(x, 6) for x in (30, 80, 130)], 0.6)
    spacing = 101.5 / rows_of_water
    waves = PlaneWaves(SHALLOW, shot, 110)
    exact = waves.traces(
        waves.with_sea_multiples(layered_reflection(SHALLOW, waves.omega, waves.slowness))
    )
    traces = pressure(
        SHALLOW, StaggeredGrid(spacing, spacing / 5000, 0, 200, 260, mirrored=True), shot
    )
    assert misfit(traces - in_water(shot)[0], exact).max() < 0.04


def test_converted_waves_reach_the_seafloor_at_fermats_time():
    earth = LayeredEarth.flat([0, 400, 560], [1500, 1800, 2400], [0, 600, 1300], [1030, 1700, 2000])
    offsets = np.array([200.0, 300.0, 400.0])
    shot = shot_at((0, 6), [(x, 400) for x in offsets], 0.78)
    record = simulate(earth, StaggeredGrid(400 / 140.5, 0.0006, 0, 450, 650, mirrored=True), shot)
    labelled = event_times(earth, [1, 2], 6.0, offsets, np.full(3, 400.0))["C"]
    for offset, trace, ray_time in zip(offsets, record["vx"].to_numpy(), labelled, strict=True):

        def time(knees, offset=offset):
            legs = np.hypot(np.diff([0, *knees, offset]), [400, 160, 160])
            return legs @ (1 / np.array([1500, 1800, 600]))

        fermat = minimize(time, [100.0, 150.0], method="Nelder-Mead").fun
        envelope = np.abs(hilbert(trace)) * (np.abs(shot.time_s - fermat) < 0.04)
        assert shot.time_s[envelope.argmax()] == pytest.approx(fermat, abs=0.003)
        assert ray_time == pytest.approx(fermat, abs=0.005)  # from the gun, not from its dipole


@pytest.mark.parametrize(("boundary", "cells"), [("cpml", 20), ("sponge", 150)])
def test_edges_echo_less_than_one_percent(boundary, cells):
    shot = shot_at((0, 6), [(50, 6), (150, 101.5), (300, 6), (300, 101.5)], 0.6)
    tight = StaggeredGrid(
        3.5, 0.0007, 0, 328, 340, boundary=boundary, boundary_cells=cells, mirrored=True
    )
    unheard = pressure(SHALLOW, StaggeredGrid(3.5, 0.0007, 0, 950, 800, mirrored=True), shot)
    echo = np.abs(pressure(SHALLOW, tight, shot) - unheard).max(axis=1)
    assert (echo / np.abs(unheard).max(axis=1)).max() < 0.01


def test_the_default_grid_keeps_its_edges_clear_of_a_lone_vertical_cable():
    earth = LayeredEarth.flat([0, 900], [1500, 1950], [0, 750], [1030, 1700])
    _, _, (shot,), (grid,) = planned(earth, surveys=["vcs"], frequency_hz=12)
    unheard = pressure(earth, replace(grid, right_m=1400, depth_m=1600), shot)
    assert misfit(pressure(earth, grid, shot), unheard).max() < 0.01


def test_one_thread_and_more_agree_to_the_last_bit():
    shot = shot_at((100, 6), [(x, z) for x in (0, 290) for z in (6, 90)], 0.5)
    shot = shot._replace(snapshots_s=(0.1, 0.3))
    grid = StaggeredGrid(2.5, 0.0005, -60, 360, 400)
    one, *more = (simulate(dipping(), grid, shot, threads) for threads in (1, 2, 3))
    assert np.abs(one["snapshots"]).max() > 0
    assert all(one.identical(other) for other in more)


def test_an_unstable_step_is_refused_with_the_largest_stable_one():
    shot = shot_at((0, 6), [(50, 20)], 2.0)
    with pytest.raises(InputError, match="largest stable step is 0.000372 s"):
        simulate(STIFF_BED, StaggeredGrid(3, 0.00075, 0, 120, 200, 4, mirrored=True), shot)
    for boundary in ("cpml", "sponge"):
        trace = pressure(
            STIFF_BED, StaggeredGrid(3, 0.000372, 0, 120, 200, 4, boundary, 30, True), shot
        )[0]
        assert np.abs(trace[-100:]).max() < 0.05 * np.abs(trace).max()


def test_guided_waves_in_a_stiff_bed_die_away_and_growth_would_be_refused(monkeypatch):
    shot = shot_at((0, 6), [(50, 20)], 8.0)
    grid = StaggeredGrid(4, 0.00045, 0, 120, 200, mirrored=True)
    trace = pressure(STIFF_BED, grid, shot)[0]
    assert np.abs(trace[-500:]).max() < 1e-3 * np.abs(trace).max()
    monkeypatch.setattr(edges, "_CPML_TAPER", 0.0)
    with pytest.raises(InputError, match="grew without bound"):
        simulate(STIFF_BED, grid, shot)


def test_a_run_too_large_for_memory_is_refused_before_it_starts():
    with pytest.raises(InputError, match="GB of memory"):
        simulate(
            SHALLOW, StaggeredGrid(0.001, 1e-7, 0, 5000, 3000), shot_at((0, 6), [(50, 6)], 1.0)
        )


def test_memory_is_foreseen_and_under_64_bytes_a_cell():
    grid, shot = StaggeredGrid(2, 0.0004, 0, 2400, 1200), shot_at((100, 6), [(150, 6)], 0.01)
    simulate(dipping(), replace(grid, right_m=200, depth_m=200), shot)
    tracemalloc.start()
    simulate(dipping(), grid, shot)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 64 * grid.rows * grid.columns
    assert peak == pytest.approx(memory_bytes(dipping(), grid, shot), rel=0.1)


TINY_RUN = """
import sys, numpy
from clathra.modelling.earth import Earth
from clathra.modelling.grid import Grid
from clathra.modelling.signature import Signature
from clathra.modelling.solver import simulate
from tests.modelling.truths import shot_at
earth = Earth.flat([0, 34], [1500, 1800], [0, 700], [1030, 1700])
shot = shot_at((0, 6), [(10, 34)], 0.02, Signature.named("gaussian_derivative", 80))
grid = Grid(4, 0.0012, 0, 20, 44, 4, boundary_cells=8, mirrored=True)
numpy.save(sys.argv[1], simulate(earth, grid, shot)["vx"])
"""


def test_plain_python_and_a_processor_without_wide_vectors_agree_with_no_cache_to_write(tmp_path):
    (tmp_path / "file").touch()
    nowhere = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
    }
    ways = {
        "python": {"NUMBA_DISABLE_JIT": "1"},
        "generic": {"NUMBA_CPU_NAME": "generic", **nowhere},
    }
    for name, variables in ways.items():
        command = [sys.executable, "-c", TINY_RUN, str(tmp_path / f"{name}.npy")]
        subprocess.run(command, cwd=CHECKOUT, env=os.environ | variables, check=True)
    assert misfit(*(np.load(tmp_path / f"{name}.npy") for name in ways)) < 1e-5
