"""The key under which a study stores a run. A model's key must be the same in every release."""

import hashlib
from typing import Any

import numpy as np
from pydantic import BaseModel

from ufls_dsl.ir import Model, SecurityMargins

_SEED = b"0.1.0"  # changing it makes every study discard its stored runs

# Stored keys cover these fields even at their defaults. Any other field counts only where it
# differs from its default, so that adding one to the IR changes no key. Never add to this table.
_ALWAYS_COUNTED = {
    "Autoregressive": "order mean coefficients sigma",
    "Contingency": "trips loss_mw rate_per_h credible",
    "Generator": """
        units min_output_mw no_load_cost_per_h marginal_cost_per_mwh cost_curve startup_costs
        startup_time_h min_up_h min_down_h ramp_up_mw_per_h ramp_down_mw_per_h startup_limit_mw
        shutdown_limit_mw inertia_s emissions_t_per_mwh must_run initial_online
        initial_output_mw initial_up_h initial_down_h provides
    """,
    "Horizon": "steps step_h start timezone",
    "Model": """
        reserve_mw currency horizon services generators storage renewables providers
        contingencies ufls scenarios solve simulation
    """,
    "Provider": "inertia_mws provides",
    "Provision": "price_per_mw_h",
    "Renewable": "min_output_mw capacity_mw marginal_cost_per_mwh forecast",
    "Scenarios": "quantiles probabilities net_demand_error_mw",
    "Series": "first",
    "Service": "delay_s sustain_h",
    "SimulationSettings": "first_step steps warm_up_steps integer_window_h",
    "SolveSettings": "solver gap time_limit_s integer_window_h convexification tolerance",
    "Storage": "charge_efficiency discharge_efficiency provides",
    "System": "max_deviation_hz max_rocof_hz_per_s rocof_window_s lost_load_cost_per_mwh",
    "Tier": "size_mw demand_share",
    "Ufls": "tiers policy",
}


def digest(model: Model) -> str:
    """A hash of the model's values alone. Moving files or writing 0.6 GW as 600 MW keeps it."""
    hashed = hashlib.sha256(_SEED)

    def feed(value: Any) -> None:
        if isinstance(value, BaseModel):
            value = _counted(value)
        if isinstance(value, dict):
            for name in sorted(value):
                hashed.update(f"{name}:".encode())
                feed(value[name])
        elif isinstance(value, tuple | list):
            for item in value:
                feed(item)
        elif isinstance(value, np.ndarray):  # NaN has more than one pattern of bits
            hashed.update(np.where(np.isnan(value), np.nan, value).astype("<f8").tobytes())
        else:
            hashed.update((f"{value:.14g}" if isinstance(value, float) else repr(value)).encode())
        hashed.update(b";")

    feed(model)
    return hashed.hexdigest()[:20]


def _counted(part: BaseModel) -> dict[str, Any]:
    always = _ALWAYS_COUNTED.get(type(part).__name__, "").split()
    return {
        name: getattr(part, name)
        for name, field in type(part).model_fields.items()
        if not field.exclude and name != "sources"
        if field.is_required()
        or name in always
        or _differs(getattr(part, name), field.get_default(call_default_factory=True))
    }


def _differs(value: Any, default: Any) -> bool:
    """Margins of zero are no margins, wherever they were written."""
    return bool(value if isinstance(value, SecurityMargins) else value != default)
