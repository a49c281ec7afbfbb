"""Primary reflections by ray theory, compiled with Numba."""

import numpy as np
from numba import njit

_NODE = 16  # layers between the depths at which a ray's sideways path is followed
_STEEPEST = 0.92  # sine of the largest angle in a bed: waves tunnel through thin fast ones


@njit(cache=True, fastmath=True, error_model="numpy")
def zoeppritz(p, vp1, vs1, rho1, vp2, vs2, rho2):
    """The P-P coefficient at ray parameter ``p``, before any critical angle (Aki and Richards)."""
    p2 = p * p
    i1, i2 = np.sqrt(1 / vp1**2 - p2), np.sqrt(1 / vp2**2 - p2)
    j1, j2 = np.sqrt(1 / vs1**2 - p2), np.sqrt(1 / vs2**2 - p2)
    d = 2 * (rho2 * vs2**2 - rho1 * vs1**2)
    a, b, c = rho2 - rho1 - d * p2, rho2 - d * p2, rho1 + d * p2
    f, h = b * j1 + c * j2, a - d * i2 * j1
    return ((b * i1 - c * i2) * f - (a + d * i1 * j2) * h * p2) / (
        (b * i1 + c * i2) * f + (a - d * i1 * j2) * h * p2
    )


@njit(cache=True, fastmath=True, error_model="numpy")
def trace_rays(offset, water_s, water_vp, lag, slow, fast):
    """Time, ray parameter and spreading distance to each interface under one midpoint.

    The sediment above an interface acts as two layers, ``slow`` and ``fast`` in squared velocity,
    each of half its two-way time ``lag``. The moveout is then exact to the fourth order.
    """
    time, ray, spread = np.empty(lag.size), np.empty(lag.size), np.empty(lag.size)
    offset, water = max(offset, 1e-3), water_vp**2
    p = offset / (water_vp * np.hypot(offset, water_s * water_vp))
    for k in range(lag.size):
        limit = 0.9995 / np.sqrt(max(water, fast[k]))
        tau = reach = widening = 0.0
        for _ in range(30):
            p = min(p, limit)
            tau = reach = widening = 0.0
            for seconds, v2 in ((water_s, water), (lag[k] / 2, slow[k]), (lag[k] / 2, fast[k])):
                cosine2 = 1 - p * p * v2
                cosine = np.sqrt(cosine2)
                tau += seconds * cosine
                reach += seconds * v2 / cosine
                widening += seconds * v2 / (cosine * cosine2)
            miss = offset - p * reach
            if abs(miss) < 2 or (p == limit and miss > 0):
                break
            p += miss / widening
        time[k], ray[k] = tau + p * offset, p
        spread[k] = np.sqrt((1 - p * p * water) * reach * widening) / water_vp
    return time, ray, spread


@njit(cache=True, fastmath=True, error_model="numpy")
def sideways_delay(cdp, spacing, ray, depth, lag):
    """The time that a ray gains or loses by crossing the beds beside its midpoint."""
    nodes = np.arange(0, depth.size, _NODE)
    delay, last = np.zeros(nodes.size), lag.shape[0] - 1
    for n in range(1, nodes.size):
        aside = 0.0
        for m in range(n, 0, -1):
            top, bottom = nodes[m - 1], nodes[m]
            own, thickness = lag[cdp, bottom] - lag[cdp, top], depth[bottom] - depth[top]
            sine = min(ray[nodes[n]] * 2 * thickness / own, _STEEPEST)
            cosine = np.sqrt(1 - sine**2)
            step = thickness * sine / cosine / spacing
            for side in (-1, 1):
                at = min(max(cdp + side * (aside + step / 2), 0), last - 1e-6)
                left = int(at)
                there = (left + 1 - at) * (lag[left, bottom] - lag[left, top])
                there += (at - left) * (lag[left + 1, bottom] - lag[left + 1, top])
                delay[n] += (there - own) / (2 * cosine)
            aside += step
    return np.interp(np.arange(depth.size), nodes, delay)


@njit(cache=True, fastmath=True, error_model="numpy")
def record(traces, start_s, cdps, offsets, layers, pulses, bounces, flatten):
    """Add the arrivals that bounce ``bounces`` more times in the water to each trace.

    With ``flatten``, moveout and spreading are left out, as after perfect processing.
    """
    cosines, losses, phases, length = pulses.table.shape
    for n in range(cdps.size):
        c = cdps[n]
        vp, vs, rho, lag = layers.vp[c], layers.vs[c], layers.density[c], layers.lag_s[c]
        water_s = layers.seafloor_s[c] * (1 + bounces)
        time, ray, spread = trace_rays(
            offsets[n], water_s, vp[0], lag, layers.slow[c], layers.fast[c]
        )
        if flatten:
            time, spread[:] = water_s + lag, 1.0
        else:
            time += sideways_delay(c, layers.spacing_m, ray, layers.depth_m, layers.lag_s)
            time -= (offsets[n] * layers.slope_s_m[c]) ** 2 / (8 * time)  # dip (Levin, 1971)
        seafloor = 0.0
        for k in range(lag.size):
            at = (time[k] - start_s + pulses.first_s) / pulses.interval_s
            if at >= traces.shape[1]:
                continue
            p = min(ray[k], _STEEPEST / max(vp[k], vp[k + 1]))
            strength = zoeppritz(p, vp[k], vs[k], rho[k], vp[k + 1], vs[k + 1], rho[k + 1])
            if k % _NODE == 0:
                p = min(ray[k], _STEEPEST / max(vp[0], vp[1]))
                seafloor = zoeppritz(p, vp[0], vs[0], rho[0], vp[1], vs[1], rho[1])
            if k > 0:  # a peg-leg can bounce before or after it enters the sediment
                strength *= (1 - seafloor**2) * layers.through[c, k] * (1 + bounces)
            strength *= (-seafloor) ** bounces / spread[k]
            slant, cosine = 1.0, 1.0
            if not flatten:
                slant = 1 / np.sqrt(max(1 - ray[k] ** 2 * layers.slow[c, k], 0.1))
                cosine = np.sqrt(1 - (ray[k] * vp[0]) ** 2)
            angle = min(int((1 - cosine) / pulses.cosine_step + 0.5), cosines - 1)
            loss = min(int(layers.loss_s[c, k] * slant / pulses.loss_step_s + 0.5), losses - 1)
            fine = int(np.floor(at * phases + 0.5))
            first = -(-fine // phases)
            pulse = pulses.table[angle, loss, first * phases - fine]
            low, high = max(0, -first), min(length, traces.shape[1] - first)
            if high > low:
                target, source = traces[n, first + low : first + high], pulse[low:high]
                for i in range(high - low):
                    target[i] += np.float32(strength) * source[i]
