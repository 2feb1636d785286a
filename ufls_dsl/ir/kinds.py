"""The kinds of plant, and the table of a model's assets.

A record says what a kind is called in each layer, and which of its settings bound its power. Its
equations are written twice: in `compiler/plant/`, and in `results/figures/operation.py` with
`verifier/`. docs/architecture.md walks through adding a kind.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.ir.assets import Generator, Interconnector, Plant, Provider, Renewable, Storage
from ufls_dsl.ir.security import Contingency
from ufls_dsl.ir.series import most

if TYPE_CHECKING:
    from ufls_dsl.ir.model import Model


class Carried(NamedTuple):
    """A value that the last step of one window hands on to the next window."""

    name: str  # in both `Schedule` and `State`
    initial: str  # the asset's field that gives it before the first step
    label: str  # as messages call it
    unit: str
    may_be_unknown: bool = False  # it is then NaN


@dataclass(frozen=True, eq=False)
class PlantKind:
    name: str  # the word that opens its block
    collection: str  # its field of `Model`, and its key in the JSON
    type: type[Plant]  # which declares its settings
    arrays: tuple[str, ...] = ()  # its fields of `Schedule`, each by [node, asset of this kind]
    quantities: Mapping[str, str] = field(default_factory=dict)  # for rules, each with its unit
    output_limit: str | None = None  # the setting that bounds the power that it gives
    intake_limits: tuple[str, ...] = ()  # the first that is given bounds the power that it takes
    # A droop acts on the asset's fixed `capacity` if it has one, or else on the largest of these.
    rated_by: tuple[str, ...] = ()
    synthetic_inertia_mws: Callable[[Any], float] | None = None  # the most that an asset can give
    committed: bool = False  # the count of its units online is a decision
    carried: tuple[Carried, ...] = ()
    cost_parts: Mapping[str, str] = field(default_factory=dict)  # that only it has, with labels

    @property
    def has_power(self) -> bool:
        """If not, it cannot trip, and its response needs no room."""
        return bool(self.output_limit or self.intake_limits)

    def setting(self, name: str) -> str:
        """The path of a setting, such as "storage.power"."""
        return f"{self.name}.{name}"


# Stored schedules hold their response and synthetic inertia in this order, so a new kind goes last.
_KINDS = (
    PlantKind(
        "generator",
        "generators",
        Generator,
        arrays=("online", "ordered", "started", "stopped", "output_mw", "reserve_mw"),
        quantities={"online": "", "output": "MW", "inertia": "MWs", "reserve": "MW"},
        output_limit="capacity",
        rated_by=("capacity",),
        committed=True,
    ),
    PlantKind(
        "storage",
        "storage",
        Storage,
        arrays=("charge_mw", "discharge_mw", "energy_mwh", "spill_mw"),
        quantities={"output": "MW", "charge": "MW", "discharge": "MW", "energy": "MWh"},
        output_limit="power",
        intake_limits=("charge_power", "power"),
        rated_by=("power",),
        synthetic_inertia_mws=lambda store: store.inertia_s * most(store.power_mw),
        carried=(Carried("energy_mwh", "initial_mwh", "charge", "MWh"),),
    ),
    PlantKind("provider", "providers", Provider),
    PlantKind(
        "renewable",
        "renewables",
        Renewable,
        arrays=("renewable_mw",),
        quantities={"output": "MW", "curtailed": "MW"},
        output_limit="available",
        rated_by=("available",),
        synthetic_inertia_mws=lambda plant: plant.inertia_s * (plant.capacity_mw or 0.0),
    ),
    PlantKind(
        "interconnector",
        "interconnectors",
        Interconnector,
        arrays=("import_mw", "export_mw"),
        quantities={"import": "MW", "export": "MW", "flow": "MW"},
        output_limit="import_limit",
        intake_limits=("export_limit",),
        rated_by=("import_limit", "export_limit"),
        carried=(Carried("flow_mw", "initial_flow_mw", "flow", "MW", may_be_unknown=True),),
        cost_parts={"trade": "Imports less exports"},
    ),
)
PLANT_KINDS = {kind.name: kind for kind in _KINDS}
CARRIED = [(kind, carried) for kind in _KINDS for carried in kind.carried]


class Asset(NamedTuple):
    """One block of plant. A generator's is a class of identical units, and any other is a unit."""

    kind: PlantKind
    at: int  # its position among those of its kind
    block: Any  # such as a `Generator`
    bus: int = 0

    @property
    def name(self) -> str:
        return str(self.block.name)

    @property
    def fixed_capacity_mw(self) -> float | None:
        """The `capacity` of plant that is not committed, if it states one."""
        return None if self.kind.committed else getattr(self.block, "capacity_mw", None) or None


class Assets:
    """A model's assets, kind by kind. Each array has an entry for each asset, for one unit."""

    buses = 1

    def __init__(self, model: "Model") -> None:
        self._tripped = model.tripped
        self._rows: list[Asset] = []
        self.of_kind: dict[str, slice] = {}
        for kind in _KINDS:
            first, blocks = len(self._rows), getattr(model, kind.collection)
            self._rows += [Asset(kind, at, block) for at, block in enumerate(blocks)]
            self.of_kind[kind.name] = slice(first, len(self._rows))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Asset]:
        return iter(self._rows)

    def __getitem__(self, position: int) -> Asset:
        return self._rows[position]

    def tripped(self, contingency: Contingency) -> Counter[int]:
        """How many units trip, by the position of their asset."""
        return Counter(self.of_kind[kind].start + at for kind, at in self._tripped(contingency))

    @cached_property
    def names(self) -> list[str]:
        return [asset.name for asset in self]

    def names_of(self, kind: str) -> list[str]:
        return self.names[self.of_kind[kind]]

    @cached_property
    def incidence(self) -> Floats:
        """[asset, bus]: 1 where the asset is connected."""
        return np.eye(self.buses)[[asset.bus for asset in self]]

    @cached_property
    def units(self) -> Floats:
        return self._column("units", 1)

    @cached_property
    def committed(self) -> Bools:
        return np.array([asset.kind.committed for asset in self], dtype=bool)

    @cached_property
    def always_online(self) -> Bools:
        return self._column("always_online", True) > 0

    @cached_property
    def inertia_mws(self) -> Floats:
        """Synchronous inertia, which a unit gives whenever it is online."""
        return self._column("inertia_mws", 0.0)

    @cached_property
    def synthetic(self) -> Ints:
        """The asset of each column of `Schedule.synthetic_inertia_mws`."""
        return np.flatnonzero([asset.kind.synthetic_inertia_mws is not None for asset in self])

    @cached_property
    def most_synthetic_inertia_mws(self) -> Floats:
        sizes = ((asset.kind.synthetic_inertia_mws, asset.block) for asset in self)
        return np.array([size(block) if size else 0.0 for size, block in sizes])

    @cached_property
    def of_offer(self) -> Ints:
        """The asset of each entry of `Model.offers`."""
        return np.repeat(np.arange(len(self)), [len(asset.block.provides) for asset in self])

    def _column(self, name: str, absent: float) -> Floats:
        return np.array([getattr(asset.block, name, absent) for asset in self], dtype=float)
