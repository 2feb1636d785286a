"""A dispatch as its source gives it, before anything is assumed."""

from dataclasses import dataclass

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.scenarios.window import Window


@dataclass(frozen=True, eq=False)
class Dispatch:
    """The first axis of each array is the node. NaN means that the source does not say."""

    source: str  # as the user named it
    model: Model  # with the dispatch's period and step as its horizon
    window: Window  # its demand and available power; a chain, unless a solve had scenarios
    power_mw: Floats  # by asset, and never NaN. Negative while the asset takes power
    online: Floats  # by asset
    response_mw: Floats  # by entry of `Model.offers`
    synthetic_inertia_mws: Floats  # by asset
    energy_mwh: Floats  # by store, at the step's end
    # Only a result folder gives these, and only if its tiers and contingencies are the model's.
    armed: Floats | None = None
    tiers_paid: Floats | None = None
    lost_load_mw: Floats | None = None
    notes: tuple[str, ...] = ()  # what was passed over or assumed in reading it
    is_dated: bool = True  # if not, its period was placed by the model's own start
