"""What each part of a search cost, and what it gained."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

INACCURATE = "a linear program could not be solved accurately"
UNRESOLVED = "a trial schedule could be neither passed nor cut off, and was set aside"
CONTRADICTED = "its bound was above a schedule in hand, and was not used"
_EFFECTS = {
    "feasible": "This can affect only the cost and the gap. Security is checked separately",
    "infeasible": "The verdict does not rest on this, but the shortfalls may be overstated",
    "no_solution": "This may be why no schedule was found",
}


@dataclass(frozen=True)
class SearchPart:
    name: str
    kind: str  # "heuristic", "bound", "separator" or "solver"
    solver: str | None  # the one that it called
    seconds: float = 0.0  # a separator's are counted in the parts that called it too
    turns: int = 0
    schedules: int = 0  # the turns in which it found a new incumbent
    cost_saved: float = 0.0  # on earlier incumbents
    bound_raised: float = 0.0  # above earlier lower bounds
    cuts: int = 0
    gave_schedule: bool = False  # the final one
    gave_bound: bool = False
    failure: str | None = None  # any numerical trouble that it met

    @property
    def identity(self) -> tuple[str, str, str | None]:
        return self.name, self.kind, self.solver

    def __add__(self, later: "SearchPart") -> "SearchPart":
        return SearchPart(
            *self.identity,
            self.seconds + later.seconds,
            self.turns + later.turns,
            self.schedules + later.schedules,
            self.cost_saved + later.cost_saved,
            self.bound_raised + later.bound_raised,
            self.cuts + later.cuts,
            self.gave_schedule or later.gave_schedule,
            self.gave_bound or later.gave_bound,
            later.failure or self.failure,
        )

    def without_gains(self) -> "SearchPart":
        return SearchPart(
            *self.identity, self.seconds, self.turns, cuts=self.cuts, failure=self.failure
        )

    def in_money(self, unit: float) -> "SearchPart":
        """From gains that are in units of so much money."""
        return replace(
            self, cost_saved=self.cost_saved * unit, bound_raised=self.bound_raised * unit
        )


def summed(parts: Iterable[SearchPart]) -> tuple[SearchPart, ...]:
    """One for each name, as over the windows of a simulation."""
    totals: dict[object, SearchPart] = {}
    for part in parts:
        earlier = totals.get(part.identity)
        totals[part.identity] = part if earlier is None else earlier + part
    return tuple(totals.values())


def failures(parts: Iterable[SearchPart], status: str = "feasible") -> list[str]:
    """A note for each part that met numerical trouble, given how the solve or the run ended."""
    effect = _EFFECTS.get(status, _EFFECTS["feasible"])
    return [
        f"numerical trouble in {part.name}: {part.failure}. {effect}"
        for part in parts
        if part.failure
    ]
