"""The fate of every input attribute in PyPSA's own tables.

Each is carried, approximated with a warning, refused, or has no effect on the optimum. One that a
later PyPSA adds is refused wherever it is set.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Fates:
    """A carried attribute may still be approximated or refused at some values, by what reads it."""

    carried: frozenset[str] = frozenset()
    no_effect: frozenset[str] = frozenset()
    approximated: Mapping[str, str] = field(default_factory=dict)  # with how
    refused: Mapping[str, str] = field(default_factory=dict)  # with why

    def __or__(self, other: "Fates") -> "Fates":
        return Fates(
            self.carried | other.carried,
            self.no_effect | other.no_effect,
            {**self.approximated, **other.approximated},
            {**self.refused, **other.refused},
        )


def _carried(names: str) -> Fates:
    return Fates(carried=frozenset(names.split()))


def _no_effect(names: str) -> Fates:
    return Fates(no_effect=frozenset(names.split()))


def _approximated(names: str, how: str) -> Fates:
    return Fates(approximated=dict.fromkeys(names.split(), how))


def _refused(names: str, why: str) -> Fates:
    return Fates(refused=dict.fromkeys(names.split(), why))


def _sized(size: str) -> Fates:
    return (
        _carried(f"name active {size} {size}_extendable {size}_min {size}_max {size}_set")
        | _carried("capital_cost overnight_cost discount_rate fom_cost build_year lifetime")
        | _approximated(f"{size}_mod", "any capacity may be built, not only whole modules")
    )


# PyPSA heeds these only where a component is committable.
OF_COMMITTABLE = frozenset(
    {
        *("start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time"),
        *("up_time_before", "down_time_before", "ramp_limit_start_up", "ramp_limit_shut_down"),
    }
)

_NOT_HELD = "it is not held, so the plan chooses that value freely"
_NOT_CHARGED = "it is not charged"

_OPERATED = (
    _approximated("min_up_time min_down_time", "there are no minimum up or down times")
    | _approximated("up_time_before down_time_before p_init", "a run has no history before it")
    | _approximated(
        "ramp_limit_start_up ramp_limit_shut_down", "starts and stops ramp as any other hour"
    )
    | _approximated("maintainable", "no maintenance is scheduled")
    | _no_effect("maintenance_duration maintenance_pu maintenance_events")
)
_STORED = (
    _carried("bus carrier sign marginal_cost standing_loss")
    | _no_effect("type q_set")
    | _approximated("p_set", _NOT_HELD)
    | _approximated("marginal_cost_quadratic marginal_cost_storage", _NOT_CHARGED)
)
_PASSIVE = (
    _sized("s_nom")
    | _carried("bus0 bus1 s_max_pu")
    # These matter only through Kirchhoff's voltage law, whose absence every line is warned of.
    | _no_effect("x r g b num_parallel")
    | _approximated("v_ang_min v_ang_max", "there are no voltage angles, so only the rating binds")
)

FATES: dict[str, Fates] = {
    "Bus": _carried("name carrier")
    | _no_effect("v_nom type x y unit location v_mag_pu_set v_mag_pu_min v_mag_pu_max"),
    "Carrier": _carried("name co2_emissions")
    | _no_effect("color nice_name")
    | _refused("max_growth max_relative_growth", "a limit on growth spans several technologies"),
    "Load": _carried("name active bus p_set sign") | _no_effect("carrier type q_set"),
    "Generator": _sized("p_nom")
    | _OPERATED
    | _carried("bus carrier sign p_min_pu p_max_pu p_set efficiency e_sum_min e_sum_max")
    | _carried("marginal_cost marginal_cost_quadratic ramp_limit_up ramp_limit_down")
    | _carried("committable start_up_cost shut_down_cost stand_by_cost")
    | _no_effect("control type q_set weight"),
    "StorageUnit": _sized("p_nom")
    | _STORED
    | _carried("p_min_pu p_max_pu max_hours efficiency_store efficiency_dispatch inflow")
    | _carried("state_of_charge_initial cyclic_state_of_charge cyclic_state_of_charge_per_period")
    | _carried("state_of_charge_initial_per_period")
    | _no_effect("control")
    | _approximated("p_dispatch_set p_store_set state_of_charge_set", _NOT_HELD)
    | _approximated("spill_cost", _NOT_CHARGED),
    "Store": _sized("e_nom")
    | _STORED
    | _carried("e_min_pu e_max_pu e_initial e_initial_per_period e_cyclic e_cyclic_per_period")
    | _approximated("e_set", _NOT_HELD),
    "Link": _sized("p_nom")
    | _OPERATED
    | _carried("bus0 bus1 carrier efficiency p_min_pu p_max_pu marginal_cost")
    | _no_effect("type length terrain_factor cyclic_delay")
    | _approximated("p_set", _NOT_HELD)
    | _approximated("committable", "a link needs no commitment")
    | _approximated("ramp_limit_up ramp_limit_down", "a link has no ramp limit")
    | _approximated(
        "marginal_cost_quadratic start_up_cost shut_down_cost stand_by_cost", _NOT_CHARGED
    )
    | _refused("delay", "a link delivers in the hour in which it takes"),
    "Line": _PASSIVE | _carried("carrier") | _no_effect("type length terrain_factor"),
    "Transformer": _PASSIVE
    | _carried("type")
    | _no_effect("model tap_ratio tap_side tap_position")
    | _no_effect("phase_shift phase_shift_min phase_shift_max"),
    "GlobalConstraint": _carried(
        "name type investment_period bus carrier_attribute sense constant"
    ),
}
# Whole components. Those that have no effect serve a power flow or a map.
NO_EFFECT = frozenset({"LineType", "TransformerType", "ShuntImpedance", "Shape", "SubNetwork"})
REFUSED = {"Process": "state it as a Link, if it has two ends"}
