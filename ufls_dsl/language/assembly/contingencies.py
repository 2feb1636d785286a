"""The `contingency` blocks. One with `trips = each ...` stands for several contingencies."""

from collections import Counter

from ufls_dsl.ir import HOURS_PER_YEAR, Contingency
from ufls_dsl.ir.model import OwnerKind
from ufls_dsl.ir.series import times
from ufls_dsl.language import limits, readers
from ufls_dsl.language.assembly.security import check_deviations
from ufls_dsl.language.mistakes import brief, closest
from ufls_dsl.language.settings import Settings
from ufls_dsl.language.values import Each, Value

Plant = dict[OwnerKind, dict[str, Settings]]  # all that may trip, by kind and name
# A generator may share its name with one of these, and is then the one that trips.
_MAY_SHARE_NAME = {"storage", "renewable"}


def build_contingencies(
    blocks: list[Settings], plant: Plant, system: Settings
) -> list[Contingency]:
    built: dict[str, tuple[Contingency, Settings]] = {}
    for block in blocks:
        if len(built) > limits.CONTINGENCIES:  # the model is refused for its size
            break
        with block.context.log.attempt():
            _check_own_limits(block, system)
            for contingency in _build(block, plant):
                _, first = built.setdefault(contingency.name, (contingency, block))
                if first is not block:
                    raise block.entry.place.error(
                        f"two contingencies are named `{brief(contingency.name)}`",
                        "`each` names its own BLOCK:GENERATOR; rename one of the blocks",
                        first.entry.place,
                    )
    return [contingency for contingency, _ in built.values()]


def _build(settings: Settings, plant: Plant) -> list[Contingency]:
    _check_kind_of_loss(settings)
    each = None
    if "trips" in settings:
        if isinstance(settings["trips"], Each):
            each = _one_by_one(settings, plant)
        else:
            _check_together(settings, plant)
    fields = settings.fields()
    if "rate" in settings:
        fields["rate_per_h"] = (
            rate / HOURS_PER_YEAR
            if isinstance(rate := settings["rate"], float)
            else times(rate, 1 / HOURS_PER_YEAR)
        )
    if each is None:
        return [Contingency(**fields)]
    return [
        Contingency(**fields | {"name": f"{fields['name']}:{name}", "trips": (name,)})
        for name in each
    ]


def _check_own_limits(settings: Settings, system: Settings) -> None:
    check_deviations(settings, system)
    if "settled_deviation" in settings and system.lacks("settle_time"):
        message = "`settled_deviation` needs the system's `settle_time`"
        hint = "add a line like `settle_time = 60 s` to the `system`"
        raise settings.error("settled_deviation", message, hint)


def _check_kind_of_loss(settings: Settings) -> None:
    settings.refuse_both("trips", "loss", at="loss")
    if settings.lacks("trips") and settings.lacks("loss"):
        raise settings.entry.place.error(
            f"{settings.entry.title} needs `trips` or `loss`",
            "add `trips = GENERATOR`, `trips = each generator`, or a line like `loss = 1.8 GW`",
        )
    for name in ("loses", "secures"):
        if name in settings and "loss" in settings:
            message = f"`{name}` is for a contingency that `trips` a unit, not for a fixed `loss`"
            raise settings.error(name, message, "remove it, or set it to `none`", "loss")


def _check_together(settings: Settings, plant: Plant) -> None:
    seen = Counter[str]()
    for item in readers.items_of(settings.values["trips"]):
        with settings.context.log.attempt():
            name = _plant_named(item, settings, plant)
            seen[name] += 1
            block = next(blocks[name] for blocks in plant.values() if name in blocks)
            units = block.get("units", 1)
            if seen[name] == units + 1:
                raise item.place.error(
                    f"this trips more units of `{name}` than the {units:,} that it has",
                    "each entry of `trips` is one unit; remove this one, or raise `units`",
                    block.place("units"),
                )


def _one_by_one(settings: Settings, plant: Plant) -> list[str]:
    """The generators of an `each`. Those with no units are left out, as they cannot trip."""
    each: Each = settings["trips"]
    generators = plant["generator"]
    if each.names is None:  # a condenser has no output to lose
        names = [name for name, block in generators.items() if block.get("capacity") != 0]
    else:
        names = _listed(each.names, settings, plant)
    with_units = [
        name for name in names if name not in generators or generators[name].get("units", 1)
    ]
    if not with_units:
        settings.context.log.warn(
            f"{settings.entry.title} secures nothing, since it has no unit to trip",
            "give a generator some `units`, or remove this block",
            each.place.span,
        )
    return with_units


def _listed(names: Value, settings: Settings, plant: Plant) -> list[str]:
    seen: dict[str, Value] = {}
    for item in readers.list_of(lambda item, _: item, limits.BLOCKS)(names, "each"):
        with settings.context.log.attempt():
            name = _plant_named(item, settings, plant)
            if name in seen:
                hint = f"remove one; two units that trip together are `trips = [{name}, {name}]`"
                raise item.place.error(f"`{name}` is in this list twice", hint, seen[name].place)
            seen[name] = item
    return list(seen)


def _plant_named(item: Value, settings: Settings, plant: Plant) -> str:
    name = readers.text(item, "each")
    kinds = [kind for kind, blocks in plant.items() if name in blocks]
    if len(kinds) > 1 and not (kinds[0] == "generator" and _MAY_SHARE_NAME.issuperset(kinds[1:])):
        message = f"`{brief(name)}` is the name of two blocks: `{kinds[0]}` and `{kinds[-1]}`"
        raise item.place.error(message, "rename one of them, so that it is plain which trips")
    if kinds:
        return name
    document = settings.context.document
    if name in ("each", "all", "generator", "generators", "unit") and not document.excuses(name):
        hint = "for the trip of each one in turn, write `trips = each generator`"
        raise item.place.error(f"there is no `generator` named `{name}`", hint)
    if name in plant and not document.excuses(name):
        hint = "name each one, as in `trips = each [a, b]`"
        raise item.place.error(f"`each generator` is allowed, but not `each {name}`", hint)
    near = closest(name, [known for blocks in plant.values() for known in blocks])
    raise document.unknown(
        next((k for k in plant if near in plant[k]), "generator"), name, item.place
    )
