import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import integrate, special, stats
from scipy.spatial.distance import cdist

from clathra.assessment.assess import assess
from clathra.assessment.censored import Data, gaussian_equivalent
from clathra.assessment.misties import find_misties
from clathra.assessment.region import cover
from clathra.assessment.samples import carried_totals, carry, stretches
from clathra.assessment.simulation import Samples, Structure, simulate_columns
from clathra.errors import InputError
from tests.assessment.surveys import (
    BLOCK,
    DOME_VOLUME,
    dome,
    five_lines,
    line_over,
    quick,
    slab_well,
)


def slab(x, y):
    return 200 * 0.55 * 0.05


@pytest.fixture(scope="module")
def over_dome():
    """Five lines over a dome, and a well on its top."""
    return assess(quick(), {"best": slab_well(10 / 110)}, five_lines(dome), BLOCK)


def test_a_uniform_slab_gives_the_same_by_all_three_routes():
    settings = quick(lateral_variability=0)
    estimates = assess(settings, {"A": slab_well()}, five_lines(slab), BLOCK).summary["estimates"]
    volumes = {name: each["hydrate_volume_m3"]["p50"] for name, each in estimates.items()}
    assert volumes == pytest.approx(dict.fromkeys(("simple", "fujii", "mapped"), 5.5e8), rel=1e-3)


def test_the_map_holds_a_domes_volume_which_its_best_well_overstates(over_dome):
    volume = over_dome.summary["hydrate_volume_m3"]
    assert over_dome.summary["headline"] == "mapped"
    assert volume["p90"] < DOME_VOLUME < volume["p10"]
    assert volume["p50"] == pytest.approx(DOME_VOLUME, rel=0.06)
    assert over_dome.summary["estimates"]["simple"]["hydrate_volume_m3"]["p50"] > 6 * DOME_VOLUME


def test_the_spread_grows_away_from_the_lines(over_dome):
    spread = over_dome.maps["gas_sd_m3_per_km2"].sel(x=4750)
    assert spread.sel(y=6250) > 1.5 * spread.sel(y=5250)
    chance = over_dome.maps["chance_of_hydrate"]
    assert chance.sel(x=5250, y=5250) == 1
    assert chance.sel(x=250, y=2250) < 0.2


def test_a_rich_well_shows_on_the_map_though_the_lines_are_barren():
    line = line_over(dome, "L", (0, 500), (10_000, 500))
    maps = assess(quick(), {"A": slab_well(10 / 110, x=5250, y=5250)}, line, BLOCK).maps
    assert maps["hydrate_column_m"].sel(x=5250, y=5250) == pytest.approx(10, rel=0.1)


def test_a_lone_well_holds_hydrate_however_uncertain_the_lines_scale():
    line = line_over(
        dome, "L", (0, 500), (10_000, 500), error_rock_model_m=lambda t: t.hydrate_column_m
    )
    well = slab_well(x=5250, y=5250)
    well.summary["hydrate_column_m"].update(p90=1.5, p10=9.5)
    maps = assess(quick(), {"A": well}, line, BLOCK).maps.sel(x=5250, y=5250)
    assert maps["chance_of_hydrate"] == 1


def test_a_short_even_line_leaves_the_rest_of_the_area_uncertain(caplog):
    line = line_over(slab, "L", (4500, 5000), (5500, 5000))
    volume = assess(quick(), {}, line, BLOCK).summary["hydrate_volume_m3"]
    assert volume["p10"] > 1.4 * volume["p90"]
    assert "from any line or well" in caplog.text


def test_a_shallow_barren_well_makes_no_hole_in_the_map():
    well = slab_well(0.0, x=4250, y=4250)
    shallow = well._replace(saturation=well.saturation.query("depth_mbsf < 60"))
    maps = assess(quick(), {"A": shallow}, five_lines(dome), BLOCK).maps
    assert maps["hydrate_column_m"].sel(x=4250, y=4250) == pytest.approx(dome(4250, 4250), rel=0.15)


def test_a_well_far_outside_the_outline_is_not_counted():
    wells = {"inside": slab_well(0.01), "far": slab_well(0.3, x=300_000)}
    volume = assess(quick(), wells, None, BLOCK).summary["hydrate_volume_m3"]
    assert volume["p50"] == pytest.approx(1.1e8, rel=0.02)


def test_a_shared_error_moves_the_whole_total():
    lines = five_lines(slab, error_rock_model_m=0.2 * 5.5)
    volume = assess(quick(lateral_variability=0), {}, lines, BLOCK).summary["hydrate_volume_m3"]
    assert (volume["p10"] - volume["p90"]) / 5.5e8 == pytest.approx(2 * 1.28 * 0.2, rel=0.03)


def test_the_lines_noise_widens_the_total_by_its_standard_error_and_does_not_shift_it():
    lines = five_lines(slab, noise_sd_m=3.0, noise_length_m=500.0)
    volume = assess(quick(area_km2=1), {}, lines).summary["hydrate_volume_m3"]
    assert volume["p50"] == pytest.approx(5.5e6, rel=0.005)
    # Errors are alike along a line, and where lines cross.
    places = lines[["x_m", "y_m"]].to_numpy()
    sd = 3e6 * np.sqrt(np.exp(-cdist(places, places) / 250).mean())
    assert sd > 3e6 / np.sqrt(100)
    assert volume["p10"] - volume["p90"] == pytest.approx(2.563 * sd, rel=0.03)


def test_no_stability_zone_gives_zero_with_the_reason():
    lines = five_lines(lambda x, y: 0, base=0.0)
    summary = assess(quick(), {"A": slab_well(base=0.0)}, lines, BLOCK).summary
    assert set(summary["gas_in_place_m3"].values()) == {0}
    assert {each["gas_in_place_m3"]["p10"] for each in summary["estimates"].values()} == {0}
    assert "no stability zone" in summary["reason"]


def test_a_bare_area_is_like_the_lines_and_not_like_the_wells():
    line = line_over(lambda x, y: x / 1000, "L", (0, 0), (10_000, 0), x_m=np.nan, y_m=np.nan)
    result = assess(quick(area_km2=50), {"A": slab_well(0.4)}, line)
    assert result.summary["hydrate_volume_m3"]["p50"] == pytest.approx(5 * 50e6, rel=0.02)
    assert "like the lines" in result.summary["basis"]
    assert result.maps is None


def test_with_no_outline_the_area_is_the_stated_buffer():
    line = line_over(slab, "L", (0, 0), (8025, 0))
    summary = assess(quick(buffer_m=500), {}, line).summary
    assert summary["area_km2"] == pytest.approx(8 * 1 + np.pi * 0.5**2, rel=1e-3)
    assert summary["hydrate_volume_m3"]["p50"] == pytest.approx(
        5.5e6 * summary["area_km2"], rel=0.01
    )


def test_an_outline_far_from_all_data_is_refused():
    with pytest.raises(InputError, match="No line or well lies near the outline"):
        assess(quick(), {}, five_lines(slab), shapely.box(5e5, 4e6, 5.1e5, 4.01e6))


def test_misties_are_the_differences_at_the_crossing(caplog):
    first = line_over(slab, "A", (0, 5000), (10_000, 5000))
    second = line_over(lambda x, y: 4.5, "B", (3000, 0), (3000, 10_000), seafloor_twt_s=2.679)
    lines = pd.concat([first, second], ignore_index=True)
    (mistie,) = assess(quick(area_km2=1), {}, lines).tables["misties"].to_numpy().tolist()
    assert mistie[:2] == ["A", "B"]
    assert mistie[2:] == pytest.approx([3000, 5000, -12, 0, 1])
    assert "12 ms" in caplog.text and "columns differ" not in caplog.text


def test_a_barren_line_across_a_rich_one_draws_a_warning(caplog):
    rich = line_over(slab, "A", (0, 5000), (10_000, 5000))
    barren = line_over(lambda x, y: 0.0, "B", (3000, 0), (3000, 10_000))
    assess(quick(area_km2=1), {}, pd.concat([rich, barren], ignore_index=True))
    assert "between A and B (5.5 m" in caplog.text


def test_cells_add_up_to_the_area_of_a_ring():
    ring = shapely.Point(0, 0).buffer(3000).difference(shapely.Point(500, 0).buffer(1000))
    assert cover(ring, 400).area.sum() == pytest.approx(ring.area, rel=1e-9)


@pytest.mark.parametrize("measured", [-0.5, 0.0, 3.0])
def test_one_censored_measurement_gives_the_posterior_of_quadrature(measured):
    z = np.linspace(-15, 15, 30_001)
    density = stats.norm.pdf(z, 1, 2) * stats.norm.pdf(measured, np.maximum(z, 0), 0.4)
    mean, square = (np.average(z**power, weights=density) for power in (1, 2))
    data = gaussian_equivalent(Data(np.array([measured]), np.array([0.16])), 1, np.array([[4.0]]))
    variance = 1 / (1 / 4 + 1 / data.variances[0])
    assert variance == pytest.approx(square - mean**2, rel=0.03)
    assert variance * (1 / 4 + data.values[0] / data.variances[0]) == pytest.approx(mean, abs=0.03)


@pytest.mark.parametrize("true", [Structure(2.0, 120.0, 1.5), Structure(2.0, 400.0, 0.5)])
def test_the_fields_have_the_variogram_of_the_ground_that_the_lines_sample(true):
    rng, along = np.random.default_rng(0), np.linspace(0, 5000, 40)
    points = np.array([(x, y) for y in (1000, 3000) for x in along])
    points = np.vstack([points, points[:, ::-1]])
    covariance = true.covariance(cdist(points, points)) + 0.1**2 * np.eye(len(points))
    column = 10 + np.linalg.cholesky(covariance) @ rng.normal(size=len(points))
    _, fields = simulate_columns(Samples(points, column, 0 * column + 0.1), points, 0.1, 40, rng)

    def differences(field):
        return np.sqrt(field.covariance(np.zeros(2)) - field.covariance(np.array([130.0, 500.0])))

    found = np.median([differences(field) for field in fields], axis=0)
    assert found == pytest.approx(differences(true), rel=0.15)


@pytest.mark.parametrize("sampled", [np.linspace(0, 9, 30), np.full(30, 4.0), np.zeros(30)])
def test_the_totals_of_what_follows_the_column_are_the_sums_over_the_cells(sampled):
    rng = np.random.default_rng(0)
    others = {"bsr_share": rng.random(30), "error_noise_m": [np.nan, *rng.random(29)]}
    samples = pd.DataFrame({"hydrate_column_m": sampled, "column_sd_m": 0.5, **others})
    columns, areas = rng.normal(4, 5, (3, 50)).clip(0), rng.random(50)
    totals = carried_totals(samples, columns, areas)
    for name in others:
        assert totals[name] == pytest.approx(carry(samples, name, columns) @ areas)


@pytest.mark.parametrize("smoothness", [0.5, 1.5])
def test_the_spectrum_is_the_hankel_transform_of_the_covariance(smoothness):
    part, wavenumber = Structure(2.0, 900.0, smoothness), np.linspace(0, 1, 200_001)
    variance = integrate.trapezoid(special.j0(wavenumber * 600), -part.variance_above(wavenumber))
    assert variance == pytest.approx(part.covariance(np.array(600.0)), rel=1e-3)


@pytest.mark.filterwarnings("error")
def test_a_line_with_no_stability_zone_leaves_the_other_lines_their_local_error():
    rich = line_over(slab, "rich", (0, 0), (10_000, 0))
    shallow = line_over(lambda x, y: 0, "shallow", (0, 5000), (10_000, 5000), base=0.0)
    lines = pd.concat([rich, shallow.assign(noise_sd_m=0.0, noise_length_m=0.0)], ignore_index=True)
    error = stretches(lines, find_misties(lines)).groupby("line")["error_noise_m"].mean()
    # The mean of 10 km / 200 m independent errors.
    assert error["rich"] == pytest.approx(0.05 / np.sqrt(50), rel=0.1)
    assert error["shallow"] == 0
