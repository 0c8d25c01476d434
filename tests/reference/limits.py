"""The bounds of one plan, by lead. `i` is a technology's position, and `share` its profile."""

import numpy as np


def offered_mw(tech, shares):
    trust = 1 if tech.trust is None else tech.trust
    return tech.usable * np.r_[shares[0], trust * shares[1:]]


def _committed_mw(tech, i, state, share):
    """What was committed, as far as the profile allows. At later leads, all that it allows."""
    most = tech.usable * share
    made = state.committed_mw[i][1:]
    most[: len(made)] = np.minimum(made, most[: len(made)])
    return most


def online_limits(tech, i, state, share):
    if state.hour == 0:
        return 0 * share, tech.usable * share
    most = _committed_mw(tech, i, state, share)
    return np.where(np.arange(len(most)) < tech.notice_h, most, 0), most


def plant_limits(tech, i, state, share):
    if tech.is_online:
        least, most = online_limits(tech, i, state, share)
    else:
        least = most = _committed_mw(tech, i, state, share)
    return (tech.min_output or 0) * least, most


def ramp_steps(tech, committed_mw):
    """The largest fall and rise from each of these hours to the next."""
    is_printed = tech.kind == "slow" and not tech.is_online and tech.ramp_basis == "committed"
    basis = committed_mw if is_printed else np.full(len(committed_mw), float(tech.usable))
    return tech.ramp_down * basis[:-1], tech.ramp_up * np.maximum(basis[:-1], basis[1:])


def ramp_limits(tech, i, state, share):
    """The least and the most that the output may change by."""
    least, most = plant_limits(tech, i, state, share)
    fall, rise = ramp_steps(tech, np.r_[state.committed_mw[i][:1] or 0, most])
    if state.hour == 0:
        fall[0], rise[0] = 0, tech.usable
    if tech.profile:
        low = high = state.output_mw[i] if state.hour else 0
        for lead in range(len(share)):
            fall[lead] = max(fall[lead], low - most[lead])
            rise[lead] = max(rise[lead], least[lead] - high)
            low, high = np.clip([low - fall[lead], high + rise[lead]], least[lead], most[lead])
    return -fall, rise
