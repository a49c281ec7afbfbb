"""Where there is hydrate, and what the logs would read without it, from all the evidence."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.wells import occurrence, pore_water, wet_rock
from clathra.wells.baselines import PRIOR_CONSOLIDATION, Law
from clathra.wells.conditioning import typical_porosity
from clathra.wells.evidence import HOST_COLUMNS
from clathra.wells.fabric import MEMBERS
from clathra.wells.host import SAND_CLAY_FRACTION, Host
from clathra.wells.occurrence import named, states
from clathra.wells.profiles import Mask, curve, flagged, intervals_of, trend, within
from clathra.wells.regression import CELL
from clathra.wells.responses import pore_responses
from clathra.wells.settings import WellSettings
from clathra.wells.switching import Chain, Filtered, Paths, Process, draw_paths, run_filter
from clathra.wells.thermal import Geotherm
from clathra.wells.wet_rock import Cells, Observed, Terms

# The other logs' response to fractures as a share of that to pores, and its error over theirs.
_FRACTURE_SHARE, _FRACTURE_DOUBT = 0.25, 0.5
_STRAY, _GAS_STRAY = 0.15, 0.3  # of a response, from cell to cell
_TREND_LENGTH = 300.0  # m
_SURE, _PLAIN = 0.85, 0.08  # the chance and the level from which hydrate is plain to see
_WASHED_OUT = 1.0  # in log probability, for each cell
_UNDERSATURATED = 0.25  # of the stability zone
_BARRED = 100.0  # in log probability
_NEARBY = 13  # cells
_CONFLICT = np.log(30.0)  # how much likelier cores and logs are apart than together
# Rock begins to look cemented below this share of the hole's compaction trend, if its porosity
# is also below that of loose sand; the odds of hydrate then fall off as a normal curve.
_CEMENTED, _CEMENTED_SD, _LOOSE_SAND, _LOOSE_SAND_SD = 0.8, 0.05, 0.42, 0.025


class Evidence(NamedTuple):
    """What bears on hydrate beside the logs."""

    cores: pd.DataFrame
    sulfate: pore_water.SulfateZone | None
    references: Sequence[Terms]


class Detection(NamedTuple):
    """An ensemble of wells that fit the evidence. Arrays are on (member, cell) unless noted."""

    cells: Cells
    level: Array  # -ln(1 - Sh) as if in pores; 0 where there is no hydrate
    stable: Mask
    gas: Mask
    baseline: dict[str, Array]  # each log's mean excess over its law without hydrate, by sample
    baseline_sd: dict[str, Array]
    with_hydrate: dict[str, Array]  # what is added to that in a cell, if it holds hydrate
    baseline_errors: dict[str, Array]  # each member's departure from the sum of those two
    terms: Terms
    unit_tops: list[float]
    conflict: bool

    @property
    def chance(self) -> Array:
        """The chance of hydrate at each sample."""
        return np.asarray((self.level > 0).mean(axis=0))[self.cells.of_sample]


def detect(
    host: Host,
    laws: Mapping[str, Law],
    settings: WellSettings,
    geotherm: Geotherm,
    evidence: Evidence,
    rng: np.random.Generator,
) -> Detection:
    """Weigh hydrate against lithology, cell by cell, and draw the members."""
    cells = wet_rock.cells_of(host.depth)
    zones = [(zone.top_mbsf, zone.base_mbsf) for zone in settings.zones.values()]
    observed = wet_rock.observe(host, laws, cells, zones)
    process = wet_rock.wet_process(observed, wet_rock.fitted_constants(), evidence.references)
    outlook = occurrence.WITH_BSR if settings.bsr_mbsf else occurrence.UNKNOWN
    chain = _chain(host, observed, cells, settings, geotherm, outlook)
    ruled_out = within(cells.middle, settings.hydrate_free_mbsf or [])
    if settings.barren or evidence.sulfate is not None:
        zone = evidence.sulfate
        denied = cells.middle < (np.inf if settings.barren or zone is None else zone.base)
        odd = _dissent(process, _without(chain, ruled_out), cells, denied, settings.barren, rng)
        process = _unread(process, odd)  # whatever it is, it must not bend the baseline
        ruled_out = ruled_out | denied
        if zone is not None:
            outlook = outlook.at_odds(zone.methane_odds)
            chain = _chain(host, observed, cells, settings, geotherm, outlook)
    chain = _without(chain, ruled_out)
    of_cores = pore_water.core_likelihood(evidence.cores, cells.middle.size)
    paths, others = _draw(process, chain, of_cores, rng)
    paths = _bridged(process, chain, of_cores, paths, observed, rng) if others is None else paths
    return _describe(observed, process, cells, host.depth, paths, others, chain)


def _chain(
    host: Host,
    observed: Observed,
    cells: Cells,
    settings: WellSettings,
    geotherm: Geotherm,
    outlook: occurrence.Outlook,
) -> Chain:
    level, spacing, slowing = (curve(states(), name) for name in ("level", "spacing", "slowing"))
    averaged = Host(
        pd.DataFrame({name: cells.filled(curve(host.table, name)) for name in HOST_COLUMNS})
    )
    responses = pore_responses(averaged, -np.expm1(-level)[:, None], settings, PRIOR_CONSOLIDATION)
    response = np.dstack([responses[log].T for log in observed.logs])
    gain, variance = np.zeros((2, *response.shape))
    in_fractures, stray = named("fractures"), _STRAY * named("beds", "fractures")
    # Hydrate that changes from cell to cell lies anywhere between two levels.
    rounding = spacing * ~named("even", "lean") / np.maximum(level, 1e-9) / np.sqrt(12)
    for at, log in enumerate(observed.logs):
        in_pores = response[..., at].copy()
        variance[..., at] = (in_pores * rounding) ** 2
        if at:
            gain[..., at] = in_pores * np.where(in_fractures, _FRACTURE_DOUBT, 1.0)
            response[..., at] *= np.where(in_fractures, _FRACTURE_SHARE, 1.0)
            variance[..., at] += (in_pores * stray) ** 2
        if log in ("vp", "resistivity"):
            of_gas = -slowing if log == "vp" else curve(states(), "resistive")
            response[..., at] += of_gas
            variance[..., at] += (of_gas * _GAS_STRAY) ** 2
    log_weight = -np.outer(_cemented(host, cells), level > 0)
    # Hydrate holds a sand together, so one that has washed out is not rich in it.
    loose = flagged(host.table, "washout") & (host.clay < SAND_CLAY_FRACTION)
    log_weight -= _WASHED_OUT * np.outer(np.nan_to_num(cells.mean(1.0 * loose)), level > _PLAIN)
    if settings.bsr_mbsf:
        # A BSR speaks for lean hydrate above itself, not near the seafloor, where methane escapes.
        shallow = cells.middle < _UNDERSATURATED * geotherm.base
        log_weight -= np.outer(
            shallow, named("lean", "rising", "falling", "even") & (level < 2 * _PLAIN)
        )
    return Chain(
        *occurrence.transitions(outlook, geotherm.base, settings.fractures.probability),
        occurrence.base_hazard(cells.middle, geotherm),
        log_weight,
        response,
        gain,
        variance,
    )


def _cemented(host: Host, cells: Cells) -> Array:
    """The log odds against hydrate in rock far denser than the hole's compaction would make it."""
    ratio = host.density_porosity / typical_porosity(host.depth)
    denser = (
        _CEMENTED - cells.filled(ratio / trend(host.depth, ratio, _TREND_LENGTH))
    ) / _CEMENTED_SD
    tighter = (_LOOSE_SAND - cells.filled(host.density_porosity)) / _LOOSE_SAND_SD
    return np.minimum(denser, tighter).clip(0.0, 5.0) ** 2 / 2


def _without(chain: Chain, ruled_out: Mask) -> Chain:
    barred = np.outer(ruled_out, curve(states(), "level") > 0)
    return chain._replace(log_weight=np.where(barred, -np.inf, chain.log_weight))


def _unread(process: Process, cells: Mask) -> Process:
    return process._replace(readings=np.where(cells[:, None], np.nan, process.readings))


def _dissent(
    process: Process,
    chain: Chain,
    cells: Cells,
    denied: Mask,
    barren: bool,
    rng: np.random.Generator,
) -> Mask:
    """Where the logs alone are sure of hydrate that is ruled out. It gives a warning."""
    paths = draw_paths(process, chain, run_filter(process, chain), MEMBERS // 4, rng)
    sure = denied & ((curve(states(), "level")[paths.state] > 0.1).mean(axis=0) > 0.9)
    if sure.any():
        cause = "the hole is declared barren" if barren else "the pore water holds sulfate"
        spans = ", ".join(
            f"{a - CELL / 2:.0f}-{b + CELL / 2:.0f}"
            for a, b in intervals_of(cells.middle, sure, 10)[:5]
        )
        text = f"The logs read as hydrate at {spans} mbsf, where {cause}. None is counted there."
        note("warning", text, "@.barren" if barren else "@.sulfate", weight="high")
    return np.asarray(sure)


def _draw(
    process: Process, chain: Chain, of_cores: Array, rng: np.random.Generator
) -> tuple[Paths, NDArray[np.intp] | None]:
    """Paths that fit logs and cores. If these conflict, a share of the members trusts each alone.

    The second result is then the states of the members that trust the cores.
    """
    both = chain._replace(log_weight=chain.log_weight + of_cores)
    joint = run_filter(process, both)
    if not of_cores.any():
        return draw_paths(process, both, joint, MEMBERS, rng), None
    blind, unread = _blind(process, both)
    by_logs, by_cores = run_filter(process, chain), run_filter(blind, unread)
    neither = run_filter(blind, unread._replace(log_weight=chain.log_weight))
    if _total(by_logs) + _total(by_cores) - _total(joint) - _total(neither) < _CONFLICT:
        return draw_paths(process, both, joint, MEMBERS, rng), None
    text = (
        "Cores and logs conflict on how much hydrate there is, so the interval spans what each "
        "says alone. Check that their depths match, and that the cores are from this hole."
    )
    note("warning", text, "@.chlorinity", weight="high")
    parts = (
        draw_paths(process, both, joint, MEMBERS // 2, rng),
        draw_paths(process, chain, by_logs, MEMBERS // 4, rng),
    )
    paths = Paths._make(np.concatenate(part) for part in zip(*parts, strict=True))
    return paths, draw_paths(blind, unread, by_cores, MEMBERS // 4, rng).state


def _bridged(
    process: Process,
    chain: Chain,
    of_cores: Array,
    paths: Paths,
    observed: Observed,
    rng: np.random.Generator,
) -> Paths:
    """Paths whose baselines are carried across plain hydrate from the rock around it.

    Left to themselves, baselines would take up part of whatever the chain did not foresee in the
    hydrate's shape. Cells with cores still count, since their hydrate is known.
    """
    level = curve(states(), "level")[paths.state]
    sure = (level > 0).mean(axis=0) > _SURE
    stretch = np.cumsum(np.diff(sure, prepend=False))
    plain = sure & (
        pd.Series(level.mean(axis=0)).groupby(stretch).transform(_nearby_peak).to_numpy() > _PLAIN
    )
    plain &= np.isfinite(observed.excess).any(axis=1)
    if not plain.any():
        return paths
    cored = of_cores.any(axis=1) & (named("fractures")[paths.state].mean(axis=0) < 0.5)
    unread = _unread(process, plain & ~cored)
    barred = np.outer(plain & ~cored, ~named("beds"))
    barred[: np.flatnonzero(plain)[-1]] |= named("barren", "above", "falling", "below", "gas")
    weight = chain.log_weight + np.where((plain & ~cored)[:, None], 0.0, of_cores)
    held = chain._replace(log_weight=weight - _BARRED * barred)
    return draw_paths(unread, held, run_filter(unread, held), MEMBERS, rng)


def _nearby_peak(level: pd.Series) -> pd.Series:
    return level.rolling(_NEARBY, center=True, min_periods=1).max()


def _total(filtered: Filtered) -> float:
    return float(filtered.log_evidence.sum())


def _blind(process: Process, chain: Chain) -> tuple[Process, Chain]:
    """The same chain with no log to read."""
    cells, one = len(chain.hazard), np.ones(1)
    blind = Process(
        np.full((cells, 1), np.nan),
        np.zeros((cells, 1, 1)),
        0 * one,
        np.eye(1),
        0 * one,
        np.ones((cells, 1, 1, 1)),
        np.eye(1),
        np.zeros((cells, 1)),
        np.zeros(1, dtype=np.intp),
        0 * one,
        np.ones((cells, 1)),
        one,
        one,
        0.0,
        0.0,
    )
    nothing = np.zeros((*chain.log_weight.shape, 1))
    return blind, chain._replace(response=nothing, gain=nothing, variance=nothing)


def _describe(
    observed: Observed,
    process: Process,
    cells: Cells,
    depth: Array,
    paths: Paths,
    of_cores: NDArray[np.intp] | None,
    chain: Chain,
) -> Detection:
    count, state = len(observed.logs), paths.state
    fixed = process.mean.size - 2 * count
    wet = np.einsum("ipd,mid->mip", process.design, paths.terms, optimize=True)
    slow = wet - paths.terms[..., -count:]
    if of_cores is not None:
        by_cores = observed.excess - chain.response[np.arange(cells.middle.size), of_cores]
        wet = np.concatenate([wet, np.where(np.isnan(by_cores), wet.mean(axis=0), by_cores)])
        state = np.concatenate([state, of_cores])
    level = curve(states(), "level")[state]
    present = (level > 0)[..., None]
    departure = (wet - slow.mean(axis=0)) * present
    added = departure.sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    errors = ((departure - added) * present).astype(np.float32).transpose(2, 0, 1)
    whole = paths.terms[:, 0, :fixed].mean(axis=0)
    drift = paths.terms[..., fixed:-count].mean(axis=0) * observed.freedom
    baseline = wet_rock.whole_well_design(observed, observed.features) @ whole
    terms = {}
    for at, log in enumerate(observed.logs):
        baseline[:, at] += np.interp(depth, cells.middle, drift[:, at])
        own = whole[1 + at * len(wet_rock.TERMS) :][: len(wet_rock.TERMS)].copy()
        read = np.isfinite(observed.excess[:, at])
        size = observed.scale[at] * observed.cell_features[read, at, 0].mean()
        own[0] += drift[read, at].mean() / size - own[1:] @ observed.centre[at]
        terms[log] = dict(zip(wet_rock.TERMS, own.tolist(), strict=True))
    new_unit = (paths.kind == wet_rock.NEW_UNIT).mean(axis=0)
    nearby = np.convolve(new_unit, np.ones(3))[1:-1]
    peak = (new_unit >= np.r_[new_unit[1:], 0]) & (new_unit > np.r_[0, new_unit[:-1]])
    tops = cells.middle[peak & (nearby > 0.5)] - CELL / 2
    return Detection(
        cells,
        level,
        ~named("below", "gas")[state],
        named("gas")[state],
        dict(zip(observed.logs, baseline.T, strict=True)),
        dict(zip(observed.logs, slow.std(axis=0)[cells.of_sample].T, strict=True)),
        dict(zip(observed.logs, added.T, strict=True)),
        dict(zip(observed.logs, errors, strict=True)),
        terms,
        tops[(tops > depth[0]) & (tops < depth[-1])].tolist(),
        of_cores is not None,
    )
