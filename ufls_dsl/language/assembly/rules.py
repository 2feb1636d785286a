"""The `rule` blocks."""

from ufls_dsl.ir import Rule, RuleTerm, ValueOrSeries
from ufls_dsl.ir.rules import RULE_UNITS
from ufls_dsl.language import readers, units
from ufls_dsl.language.assembly.series_settings import SeriesResolver
from ufls_dsl.language.mistakes import one_of
from ufls_dsl.language.readers import AmountOrSeries, PendingSeries
from ufls_dsl.language.settings import Settings
from ufls_dsl.language.unit_hints import written_as
from ufls_dsl.language.values import Formula, Linear, Part, Quantity, Requirement


def build_rule(settings: Settings, resolver: SeriesResolver) -> Rule:
    requirement: Requirement = settings["require"]
    margin, log, penalty = requirement.margin, settings.context.log, None
    unit = _unit_of(margin)
    terms = log.attempt_each(lambda part: _term(part, unit, settings, resolver), margin.parts)
    if "penalty" in settings:
        given, needed = settings["penalty"], RULE_UNITS[unit]
        if isinstance(given, Quantity | Formula) and not readers.fits(given.unit, needed):
            raise given.place.error(
                f"`penalty` is {units.describe(given.unit)}, but this rule is in {unit or 'units'}",
                f"price each one that is short for an hour, in `{written_as(needed, given.unit)}`",
                requirement.place,
            )
        price = AmountOrSeries(readers.positive(needed))(given, "penalty")
        penalty = resolver.resolve(settings, price, "penalty")
    fields = settings.fields() | {"terms": tuple(terms), "penalty_per_h": penalty}
    return Rule(unit=unit, equality=requirement.equality, **fields)


def _unit_of(margin: Linear) -> str:
    """An energy is in MWs if it is an inertia."""
    fitting = [one for one in RULE_UNITS if units.unit_of(one).dimension == margin.unit.dimension]
    if not fitting:
        kinds = one_of(unit for unit in RULE_UNITS if unit)
        raise margin.place.error(
            f"a rule cannot compare {units.describe(margin.unit)}",
            f"multiply or divide both sides, so that they are plain numbers or in {kinds}",
        )
    return fitting[0 if any(part.quantity.endswith("inertia") for part in margin.parts) else -1]


def _term(part: Part, unit: str, settings: Settings, resolver: SeriesResolver) -> RuleTerm:
    kind, document = part.quantity.partition(".")[0], settings.context.document
    if part.block is not None and (kind, part.block) not in document.entries:
        raise document.unknown(kind, part.block, part.place)
    factor: ValueOrSeries
    if isinstance(part.factor, Quantity):
        factor = units.convert(part.factor.magnitude, part.factor.unit, units.unit_of(unit))
    else:
        series = PendingSeries(part.factor, AmountOrSeries(readers.signed(unit)), "require")
        factor = resolver.resolve(settings, series, "require")
    return RuleTerm(quantity=part.quantity, factor=factor, block=part.block)
