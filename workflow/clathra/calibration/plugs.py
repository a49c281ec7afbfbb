"""Anisotropy and stress ratios of a set of oriented plugs (Jang, Hwang, Shin and Kim, 2017)."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from clathra.calibration import moduli, stiffness
from clathra.calibration.settings import PlugSettings
from clathra.calibration.stiffness import Direction
from clathra.errors import InputError, note
from clathra.physics.anisotropy import TransverseMedium, phase_velocities
from clathra.physics.constants import GIGA, KILO, Array, Values
from clathra.physics.reflectivity import from_velocities

_DIRECTIONS_DEG = (0, 45, 90)
_CONFIDENCE = 0.95
_MEASURED = ["angle_deg", "density_kg_m3", "vp_m_s", "vs_m_s", "vsh_m_s"]
_ANGLE_TOLERANCE_DEG = 5.0
_DRAWS = 10_000
_FEW_PLUGS = 5
_WEAK_EPSILON = 0.2


class PlugResults(NamedTuple):
    """Moduli per plug and per direction, phase velocities against angle, and the set's summary."""

    plugs: pd.DataFrame
    directions: pd.DataFrame
    velocities: pd.DataFrame
    summary: dict[str, Any]


def analyse_plugs(table: pd.DataFrame, settings: PlugSettings, seed: int) -> PlugResults:
    """Average density and velocity per direction, then form the moduli.

    Intervals are percentiles of a bootstrap that redraws the plugs within each direction.
    """
    plugs = _with_moduli(_with_directions(table))
    _check_plugs(plugs)
    groups = [plugs.loc[plugs.direction_deg == angle, _MEASURED] for angle in _DIRECTIONS_DEG]
    means = [Direction(*group.mean().to_numpy()) for group in groups]
    medium = stiffness.medium_from_plugs(*means)
    stiffness.check_definite(medium)
    random = np.random.default_rng(seed)
    draws = [_bootstrap(group.to_numpy(dtype=float), random) for group in groups]
    drawn = stiffness.medium_from_plugs(*draws)
    values = {key: float(v) for key, v in _quantities(medium, means[0], settings).items()}
    spread = _quantities(drawn, draws[0], settings)
    intervals = {key: _interval(spread[key], value) for key, value in values.items()}
    _note_limits(values, spread, groups)
    summary = {
        **values,
        "epsilon_form": settings.epsilon_form,
        "dhsr_criterion": moduli.DHSR_CRITERION,
        "dhsr_verdict": _verdict(values["dhsr"], intervals["dhsr"]),
        "vti_matrix_gpa": stiffness.vti_matrix(medium) / GIGA,
        "hti_matrix_gpa": stiffness.hti_matrix(medium) / GIGA,
        "plug_count": sum(map(len, groups)),
        "confidence": _CONFIDENCE,
        "intervals": intervals,
    }
    return PlugResults(plugs, _directions(plugs), _velocities(medium, drawn), summary)


def _with_directions(table: pd.DataFrame) -> pd.DataFrame:
    """Fold angles into 0-90 degrees, and give each plug the direction that it is near."""
    plugs = table.reindex(columns=["sample", *_MEASURED])
    plugs["angle_deg"] = ((plugs.angle_deg + 90) % 180 - 90).abs()
    nearest = (plugs.angle_deg / 45).round() * 45
    near = (plugs.angle_deg - nearest).abs() <= _ANGLE_TOLERANCE_DEG
    plugs.insert(2, "direction_deg", nearest.where(near))
    if not near.all():
        text = (
            f"{(~near).sum()} plugs lie more than {_ANGLE_TOLERANCE_DEG:g} degrees from 0, 45 and "
            "90 degrees: they are drawn, but do not enter the stiffnesses."
        )
        note("warning", text)
    return plugs


def _with_moduli(table: pd.DataFrame) -> pd.DataFrame:
    rock = from_velocities(table.vp_m_s, table.vs_m_s, table.density_kg_m3)
    return table.assign(**moduli.dynamic_moduli(rock))


def _check_plugs(plugs: pd.DataFrame) -> None:
    if missing := [a for a in _DIRECTIONS_DEG if not (plugs.direction_deg == a).any()]:
        raise InputError(
            f"There is no plug at {' or '.join(map(str, missing))} degrees",
            "The stiffnesses need plugs at 0, 45 and 90 degrees to the symmetry axis: add them.",
        )
    for angle, group in plugs.groupby("direction_deg"):
        needed = {"density": "density_kg_m3", "Vp": "vp_m_s"}
        needed |= {"Vs": "vs_m_s"} if angle == 0 else {}
        if lacking := [label for label, name in needed.items() if group[name].isna().all()]:
            raise InputError(f"No plug at {angle:g} degrees has a {lacking[0]}", "Add one.")
    if len(wrong := plugs[plugs.bulk_modulus_gpa <= 0]):
        plug = wrong.iloc[0]
        raise InputError(
            f"Plug {plug['sample']} has Vp {plug.vp_m_s:.0f} and Vs {plug.vs_m_s:.0f} m/s, so its "
            "bulk modulus is negative and its stiffness is not positive definite",
            "Check whether the two are swapped, or remove the plug.",
        )


def _bootstrap(group: Array, random: np.random.Generator) -> Direction:
    """Means of redrawn plugs. What was measured only once has no scatter to draw from: NaN.

    A bootstrap of ``n`` plugs runs narrow, so its spread is widened by ``sqrt(n / (n - 1)) t / z``,
    which gives a mean Student's interval.
    """
    times = random.multinomial(len(group), np.full(len(group), 1 / len(group)), _DRAWS)
    measured, values = np.isfinite(group), np.nan_to_num(group)
    n = np.where(measured.sum(axis=0) > 1, measured.sum(axis=0), np.nan)
    counts = times @ measured.astype(float)
    mean, drawn = values.sum(axis=0) / n, times @ values / np.where(counts > 0, counts, np.nan)
    level = (1 + _CONFIDENCE) / 2
    widening = np.sqrt(n / (n - 1)) * stdtrit(n - 1, level) / ndtri(level)
    return Direction(*(mean + widening * (drawn - mean)).T)


def _quantities(
    medium: TransverseMedium, axial: Direction, settings: PlugSettings
) -> dict[str, Values]:
    """All that the summary holds. The isotropic constants are those of the 0 degree plugs."""
    rock = from_velocities(axial.vp, axial.vs, axial.density)
    youngs = moduli.youngs_modulus(rock)
    epsilon_hti, delta_hti, gamma_hti = stiffness.hti_parameters(medium)
    epsilons = {"vti": medium.epsilon, "hti": epsilon_hti}
    weakness = {form: moduli.normal_weakness(value, rock) for form, value in epsilons.items()}
    compliance = {form: moduli.normal_compliance(value, rock) for form, value in weakness.items()}
    ratios = {form: moduli.dhsr(youngs, rock.poisson, value) for form, value in compliance.items()}
    form = settings.epsilon_form
    least, greatest = moduli.stress_ratios(youngs, rock.poisson, compliance[form])
    stiffnesses = ("c11", "c33", "c44", "c13", "c66", "c12")
    return {
        **{f"{name}_gpa": getattr(medium, name) / GIGA for name in stiffnesses},
        "bulk_modulus_gpa": medium.bulk / GIGA,
        **{name: getattr(medium, name) for name in ("epsilon", "delta", "eta", "gamma")},
        "epsilon_hti": epsilon_hti,
        "delta_hti": delta_hti,
        "gamma_hti": gamma_hti,
        "density_g_cm3": medium.density / KILO,
        "poisson_ratio": rock.poisson,
        "youngs_modulus_gpa": youngs / GIGA,
        "normal_weakness": weakness[form],
        "normal_compliance_per_gpa": compliance[form] * GIGA,
        "dhsr": ratios[form],
        "dhsr_vti": ratios["vti"],
        "dhsr_hti": ratios["hti"],
        "min_stress_ratio": least,
        "max_stress_ratio": greatest,
    }


def _interval(draws: Values, value: Values) -> tuple[float, float] | None:
    defined = np.asarray(draws)[np.isfinite(draws)]
    if not defined.size or np.isnan(value):
        return None
    low, high = np.quantile(defined, [(1 - _CONFIDENCE) / 2, (1 + _CONFIDENCE) / 2])
    return float(low), float(high)


def _verdict(value: float, interval: tuple[float, float] | None) -> str:
    if np.isnan(value):
        return "undefined"
    low, high = interval or (value, value)
    if high < moduli.DHSR_CRITERION:
        return "below"
    return "above" if low >= moduli.DHSR_CRITERION else "undecided"


def _directions(plugs: pd.DataFrame) -> pd.DataFrame:
    groups = plugs.groupby("direction_deg")
    means = groups[_MEASURED[1:]].mean()
    means.insert(0, "plug_count", groups.size())
    scatter = {"vp_sd_m_s": groups.vp_m_s.std(), "vs_sd_m_s": groups.vs_m_s.std()}
    return _with_moduli(means.assign(**scatter)).reset_index()


def _velocities(medium: TransverseMedium, drawn: TransverseMedium) -> pd.DataFrame:
    rows = []
    for angle in np.arange(0, 91, 2.5):
        row = {"angle_deg": angle}
        with np.errstate(invalid="ignore"):  # a draw may be no stable rock
            spread = phase_velocities(drawn, angle)._asdict()
        for wave, value in phase_velocities(medium, angle)._asdict().items():
            low, high = _interval(spread[wave], value) or (np.nan, np.nan)
            row |= {f"{wave}_m_s": value, f"{wave}_low_m_s": low, f"{wave}_high_m_s": high}
        rows.append(row)
    return pd.DataFrame(rows)


def _note_limits(
    values: dict[str, float], spread: dict[str, Values], groups: list[pd.DataFrame]
) -> None:
    if np.isnan(values["c66_gpa"]):
        text = (
            "No SH velocity is given off the axis: C66, C12, gamma and the bulk modulus stay "
            "empty, and the matrix is only partly tested for being positive definite."
        )
        note("input", text)
    for angle, group in zip(_DIRECTIONS_DEG, groups, strict=True):
        if len(group) == 1:
            note("warning", f"One plug at {angle} degrees: what depends on it has no interval.")
        elif len(group) < _FEW_PLUGS:
            note("warning", f"Only {len(group)} plugs at {angle} degrees: intervals are rough.")
    for key in ("c13_gpa", "dhsr"):
        if 1 - _CONFIDENCE < (lost := np.isnan(spread[key]).mean()) < 1:
            note("warning", f"{key} is undefined in {lost:.0%} of draws, which its interval omits.")
    if values["epsilon"] < 0:
        text = "Vp is fastest along the symmetry axis, which neither bedding nor fractures cause."
        note("warning", f"{text} Check that angles are from the normal to the bedding.")
    if np.isnan(values["dhsr"]):
        text = f"The fracture weakness is {values['normal_weakness']:.2f}, and cannot reach 1:"
        note("warning", f"{text} DHSR and horizontal stress are undefined.", "@.epsilon_form")
    elif abs(values["epsilon"]) > _WEAK_EPSILON:
        text = f"Epsilon is {values['epsilon']:.2f}, but DHSR rests on weak anisotropy."
        note("warning", text, "@.epsilon_form")
