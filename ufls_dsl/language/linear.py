"""The expressions of rules: sums of what a schedule decides, with dimensions checked."""

from collections.abc import Callable

from ufls_dsl.ir.rules import CONSTANT, QUANTITIES
from ufls_dsl.language import limits, syntax, units
from ufls_dsl.language.arithmetic import apply, as_formula
from ufls_dsl.language.mistakes import brief, one_of
from ufls_dsl.language.source import Place
from ufls_dsl.language.values import Formula, Linear, Part, Quantity, Requirement, Value


def decision(node: syntax.Member, name_wanted: bool) -> Linear:
    """For any path that is not the cell of a row."""
    kind, *block, name = (part.text for part in node.path)
    if kind not in QUANTITIES:
        raise _unknown_path(node)
    if name_wanted and kind != "system" and not block and name not in ("csv", "xlsx"):
        message = f"a name is needed here, but `{brief(node.place.text)}` is a path"
        raise node.place.error(message, f"leave out `{kind}.`")
    if name not in QUANTITIES[kind] or len(block) > (kind != "system"):
        stem = kind if kind == "system" else f"{kind}.NAME"
        hint = f"a rule can use {one_of(f'{stem}.{known}' for known in QUANTITIES[kind])}"
        if len(block) == 2 and name in QUANTITIES[kind] and kind != "system":
            hint = f"put a name from a table in brackets: `{kind} ({'.'.join(block)}).{name}`"
        if name in ("csv", "xlsx"):
            hint = f'if it is a file name, put it in quotes: `"{brief(node.place.text)}"`'
        raise node.place.error(f"`{brief(node.place.text)}` is nothing that a rule can use", hint)
    one = Quantity(node.place, 1.0, units.unit_of(QUANTITIES[kind][name]))
    part = Part(f"{kind}.{name}", block[0] if block else None, one, node.place)
    return Linear(node.place, (part,), of_each=kind != "system" and not block)


def combine(symbol: str, left: Value, right: Value, place: Place) -> Linear:
    """Arithmetic in which at least one side is Linear."""
    if symbol in ("+", "-"):
        left, right = _linear(left), _linear(right)
        apply(symbol, _sample(left), _sample(right), place)
        if left.of_each != right.of_each:
            raise _needs_sum(left if left.of_each else right)
        if len(left.parts) + len(right.parts) > limits.RULE_TERMS:
            message = f"a rule may have {limits.RULE_TERMS:,} terms at most"
            raise place.error(message, "add up a whole kind, as in `sum(generator.output)`")
        sign = Quantity(place, -1.0 if symbol == "-" else 1.0, units.BARE)
        added = _scaled(right, lambda factor: apply("*", factor, sign, factor.place))
        return Linear(place, left.parts + added, left.of_each)
    if symbol == "*" and not isinstance(left, Linear):
        left, right = right, left
    if symbol not in ("*", "/") or not isinstance(left, Linear) or isinstance(right, Linear):
        hint = "multiply decisions only by numbers or series; write `a / b <= c` as `a <= c * b`"
        if symbol in ("min", "max"):
            hint = "write a rule for each of the values"
        raise place.error(f"a rule must be linear, but this `{symbol}` is not", hint)
    by = _number(right)
    return Linear(
        place, _scaled(left, lambda factor: apply(symbol, factor, by, place)), left.of_each
    )


def require(node: syntax.Comparison, left: Value, right: Value) -> Requirement:
    if node.symbol not in ("<=", ">=", "=="):
        hint = "write `<=`, `>=` or `==`; more than 2 units is `>= 3`"
        raise node.place.error(f"a rule cannot compare with `{node.symbol}`", hint)
    sides = _linear(left), _linear(right)
    for side in sides:
        if side.of_each:
            raise _needs_sum(side)
    for side, other in (sides, sides[::-1]):
        _check_bound(side, other)
    apply("min", _sample(sides[0]), _sample(sides[1]), node.place)
    high, low = sides[::-1] if node.symbol == "<=" else sides
    return Requirement(node.place, combine("-", high, low, node.place), node.symbol == "==")


def _check_bound(bound: Linear, other: Linear) -> None:
    """Two mistakes for which the general message about dimensions gives no help."""
    if bound.unit.dimension == other.unit.dimension:
        return
    if bound.unit.dimension == units.OF_DEMAND.dimension:
        message = "only a tier takes a share `of demand`"
        raise bound.place.error(message, "in a rule, write `75 % * system.demand`")
    if not bound.unit.factors and all(part.quantity == CONSTANT for part in bound.parts):
        raise bound.place.error(
            f"cannot compare a bare number with {units.describe(other.unit)}",
            f"give it a unit, such as `{other.unit}`",
            other.place,
        )


def _unknown_path(node: syntax.Member) -> Exception:
    text, (*before, last) = brief(node.place.text), (part.text for part in node.path)
    kinds = [kind for kind, names in QUANTITIES.items() if last in names and kind != "system"]
    if (*before, last) == ("demand", "power"):
        hint = "write `system.demand`"
    elif kinds and len(before) == 1:
        hint = f"begin with the kind of its block: {one_of(f'{kind}.{text}' for kind in kinds)}"
    elif kinds:
        hint = (
            f"write `{kinds[0]}.NAME.{last}`, with the block's own name, which cannot be computed"
        )
    else:
        message = f"`{text}` is not a column of the row of a `for`"
        return node.place.error(message, f'if it is a file name, put it in quotes: `"{text}"`')
    return node.place.error(f"`{text}` is nothing that a rule can use", hint)


def _linear(value: Value) -> Linear:
    if isinstance(value, Linear):
        return value
    return Linear(value.place, (Part(CONSTANT, None, _number(value), value.place),))


def _number(value: Value) -> Quantity | Formula:
    return value if isinstance(value, Quantity) else as_formula(value)


def _sample(value: Linear) -> Quantity:
    """For checking its dimension as any other is checked."""
    return Quantity(value.place, 0.0, value.unit)


def _scaled(value: Linear, change: Callable[[Value], Value]) -> tuple[Part, ...]:
    return tuple(part._replace(factor=_number(change(part.factor))) for part in value.parts)


def _needs_sum(value: Linear) -> Exception:
    kind, name = value.parts[0].quantity.split(".")
    return value.place.error(
        f"this stands for every `{kind}`, but one value is needed",
        f"write `sum({kind}.{name})` for their total, or `{kind}.NAME.{name}` for one",
    )
