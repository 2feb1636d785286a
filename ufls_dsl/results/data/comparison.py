"""The outcome of studies. Every total is scaled to a year, and money is in the case's currency."""

from pydantic import BaseModel, ConfigDict

from ufls_dsl.results.data.fault_totals import Approximation, Shedding, WorstTrip
from ufls_dsl.results.data.gaps import GapCost, is_known
from ufls_dsl.shown import shown

_NEGLIGIBLE_MWH = 1e-3  # a year


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="null")


class Conservativeness(_Record):
    """The smallest deviation limit that the services could secure, where the nadir limit binds."""

    steps: int
    limit_hz: float
    least_deviation_hz: tuple[float, ...]  # minimum, quartile, median, quartile, maximum
    worst: float  # the largest share of the limit that was left unused


class Timeline(_Record):
    """A short case, step by step."""

    step_h: float
    times: tuple[str, ...]  # as users read them
    demand_mw: tuple[float, ...]
    available_mw: tuple[float, ...]  # of all renewables
    renewable_mw: tuple[float, ...]
    ufls_mw: tuple[float, ...]
    online: dict[str, tuple[float, ...]]  # by generator class


@shown
class CaseFigures(_Record):
    hours: float  # simulated, without the warm-up
    total_cost: float
    cost: dict[str, float]  # by part
    gap_cost: GapCost  # the solver's gap, as an uncertainty of `total_cost`
    curtailed_mwh: float
    emissions_t: float
    expected_shed_mwh: float
    lost_load_mwh: float
    time_at_level: tuple[float, ...]  # shares of the time with 0, 1, ... tiers armed
    shedding_steps: dict[str, int]  # by contingency: steps at which it would trip the relays
    worst_nadir_hz: float | None
    worst_rocof_hz_per_s: float | None
    conservativeness: Conservativeness | None
    forced_steps: int  # no schedule met the limits
    insecure_steps: int  # the verifier found a violation
    timeline: Timeline | None  # only for one period of at most about a week
    demand_mwh: float | None = None  # a stored study may lack it
    worst_zenith_hz: float | None = None  # None if nothing raises the frequency
    worst_settled_hz: float | None = None
    broken_rule_steps: dict[str, int] = {}  # by soft rule
    unchecked_rise_steps: int = 0  # at which a trip would raise the frequency, unchecked
    period_costs: tuple[float, ...] = ()  # `total_cost`, as each period alone would give it
    shedding: Shedding | None = None
    worst_trip: WorstTrip | None = None
    gap_approximations: tuple[Approximation, ...] = ()
    fallback_steps: int = 0  # whose own search found nothing
    unlimited_overshoot_steps: int = 0  # at which a trip overshoots, with no `max_rise`
    steep_rebound_steps: int = 0  # at which a rebound passes `max_rocof`, with no `max_rise`
    near_miss_steps: int = 0  # at which a trip only just misses a tier that would break a limit

    @property
    def loses_load(self) -> bool:
        return self.lost_load_mwh > _NEGLIGIBLE_MWH

    @property
    def lost_load_share(self) -> float | None:
        return self.lost_load_mwh / self.demand_mwh if self.demand_mwh else None


class Saving(_Record):
    """The baseline's figures less this case's."""

    cost: float
    uncertainty: GapCost  # from the solver's gap; zero if the two cases share their runs
    curtailed_mwh: float
    emissions_t: float
    sampling_uncertainty: float | None = None  # at 95 %, from the periods; None if there is one

    @property
    def within_sample(self) -> bool:
        """Whether other periods, with the solver's gap, could well undo the saving."""
        return self.sampling_uncertainty is not None and abs(self.cost) < self.known_uncertainty

    @property
    def known_uncertainty(self) -> float:
        """From the gap and the sample together, as far as each is known."""
        gap = self.uncertainty if is_known(self.uncertainty) else 0.0
        return gap + (self.sampling_uncertainty or 0.0)

    @property
    def within_gap(self) -> bool | None:
        """Whether the saving is too small to tell from the solver's gap; None if unknown."""
        return abs(self.cost) < self.uncertainty if is_known(self.uncertainty) else None


@shown
class CaseOutcome(_Record):
    name: str
    varied: dict[str, str]  # setting path → value with its unit
    currency: str | None
    baseline: int | None  # the position in `StudyOutcome.cases` of the case it is compared with
    figures: CaseFigures | None  # None if a run of the case did not finish
    security_cost: float | None  # the total cost less that without frequency limits
    saving: Saving | None
    errors: tuple[str, ...] = ()  # why any of the three above is missing
    failed_verification: bool = False  # a run stopped because its schedule broke a limit
    security_cost_without_lost_load: float | None = None  # its cost left out of both totals
    security_cost_sampling_uncertainty: float | None = None

    @property
    def label(self) -> str:
        values = ", ".join(f"{path} = {value}" for path, value in self.varied.items())
        return f"{self.name} ({values})" if self.name and values else self.name or values

    @property
    def lost_load_moves_security_cost(self) -> bool:
        with_it, without = self.security_cost, self.security_cost_without_lost_load
        return with_it is not None and without is not None and abs(with_it - without) >= 1

    @property
    def insecure_steps(self) -> int:
        return self.figures.insecure_steps if self.figures else 0

    @property
    def insecure(self) -> bool:
        """Whether the verifier refused a step, in a run that finished or in one that it stopped."""
        return self.failed_verification or self.insecure_steps > 0


@shown
class StudyOutcome(_Record):
    name: str
    cases: tuple[CaseOutcome, ...]

    @property
    def simulated_hours(self) -> list[float]:
        """Of each case that finished."""
        return [case.figures.hours for case in self.cases if case.figures]


@shown
class Comparison(_Record):
    """All the studies of one file."""

    studies: tuple[StudyOutcome, ...]
    runs: int  # distinct simulations, each of one period
    reused_runs: int  # of those, the ones that the folder already held
    seconds: float
    interrupted: bool = False

    @property
    def cases(self) -> tuple[CaseOutcome, ...]:
        return tuple(case for study in self.studies for case in study.cases)

    @property
    def complete(self) -> bool:
        return not any(case.errors for case in self.cases)

    @property
    def secure(self) -> bool:
        """Whether the verifier found nothing wrong in any case."""
        return not any(case.insecure for case in self.cases)
