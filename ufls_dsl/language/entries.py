"""One block of a model, and the lines that may stand in it."""

from dataclasses import dataclass, field, replace

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import limits, syntax
from ufls_dsl.language.mistakes import already_reported, brief, one_of, suggest
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.source import Place


@dataclass(frozen=True)
class Line:
    """A tier, or a `provides` line. A path may have set only one of its parts."""

    place: Place
    amount: syntax.Node | None = None
    price: syntax.Node | None = None
    below: syntax.Node | None = None
    after: syntax.Node | None = None


@dataclass
class Entry:
    """One block."""

    kind: str
    name: str
    place: Place
    settings: dict[str, syntax.Node] = field(default_factory=dict)
    provides: dict[str, Line] = field(default_factory=dict)
    tiers: list[Line] = field(default_factory=list)
    varies: dict[tuple[str, ...], syntax.Vary] = field(default_factory=dict)
    paths: dict[tuple[str, ...], syntax.Setting] = field(default_factory=dict)  # of a scenario
    cases: dict[str, syntax.Block] = field(default_factory=dict)
    implied: bool = False  # a path made it; it was never declared
    has_bad_line: bool = False  # a line could not be used, so a setting may seem missing

    @property
    def title(self) -> str:
        return f"{self.kind} `{brief(self.name)}`" if self.name else f"`{self.kind}`"

    @property
    def path(self) -> str:
        return self.kind if KINDS[self.kind].single else f"{self.kind}.{self.name}"

    @property
    def is_empty_ufls(self) -> bool:
        """True of the block that `--set ufls.policy=never` makes in a model with no UFLS."""
        return self.kind == "ufls" and self.implied and not self.tiers

    def copy(self) -> "Entry":
        return replace(
            self,
            settings=dict(self.settings),
            provides=dict(self.provides),
            tiers=list(self.tiers),
            paths=dict(self.paths),
        )


def check_name(block: syntax.Block) -> None:
    kind, name = block.kind.text, block.name
    if name is None:
        if KINDS[kind].named and not (block.update and KINDS[kind].single):
            raise block.place.error(f"a `{kind}` block needs a name", f"write `{kind} NAME {{`")
    elif not KINDS[kind].named:
        raise name.place.error(f"a `{kind}` block takes no name", f"write `{kind} {{`")
    else:
        check_spelling(name)


def check_spelling(name: syntax.Name) -> None:
    text = name.text
    if not (0 < len(text) <= limits.NAME_LENGTH and text.isprintable() and text == text.strip()):
        raise name.place.error(
            f"a name needs from 1 to {limits.NAME_LENGTH} printable characters",
            "remove control characters, and spaces at either end",
        )


def add_statement(entry: Entry, statement: syntax.Node, seen: dict[object, Place]) -> None:
    def once(key: object, what: str, place: Place) -> None:
        if seen.setdefault(key, place) != place:
            raise place.error(f"{what} is given twice in this block", "remove one", seen[key])

    match statement:
        case syntax.Setting(path=[name]):
            check_setting(entry.kind, name)
            once(name.text, f"`{name.text}`", statement.place)
            entry.settings[name.text] = statement.value
        case syntax.Setting() if entry.kind == "scenario":
            path = tuple(part.text for part in statement.path)
            once(path, f"`{brief(statement.place.text)}`", statement.place)
            entry.paths[path] = statement
        case syntax.Provides(service=service, offer=offer) if KINDS[entry.kind].provides:
            once(("provides", service.text), f"`provides {brief(service.text)}`", service.place)
            entry.provides[service.text] = Line(service.place, offer.amount, offer.price)
        case syntax.Tier() if entry.kind == "ufls":
            if seen.setdefault("tier", statement.place) == statement.place:
                entry.tiers = []
            relay = statement.below, statement.after
            entry.tiers.append(Line(statement.place, statement.size, statement.price, *relay))
        case syntax.Vary() if entry.kind == "study":
            path = tuple(part.text for part in statement.path)
            once(("vary", path), f"`vary {brief(statement.place.text)}`", statement.place)
            entry.varies[path] = statement
        case syntax.Block(name=name) if (entry.kind, statement.kind.text) == ("study", "case"):
            if name is None or statement.update:
                raise statement.place.error("a `case` needs a name", "write `case NAME {`")
            check_spelling(name)
            once(("case", name.text), f"`case {brief(name.text)}`", name.place)
            entry.cases[name.text] = statement
        case syntax.Broken():
            raise already_reported()
        case _:
            raise misplaced(statement, f"in a `{entry.kind}` block")


def check_setting(kind: str, name: syntax.Name) -> None:
    fields = KINDS[kind].fields
    if name.text not in fields:
        homes = [other for other, spec in KINDS.items() if name.text in spec.fields]
        elsewhere = f"it is a setting of {one_of(homes)}" if homes else ""
        hint = elsewhere or suggest(name.text, fields)
        raise name.place.error(f"`{kind}` has no setting `{brief(name.text)}`", hint)


def misplaced(statement: syntax.Node, where: str) -> InputError:
    match statement:
        case syntax.Provides():
            what, home = "`provides`", "in the block of a generator or of other plant"
        case syntax.Tier():
            what, home = "`tier`", "in the `ufls` block"
        case syntax.Vary():
            what, home = "`vary`", "in a `study` block"
        case syntax.Setting(path=[_]):
            what, home = "a setting", "inside the braces of its block"
        case syntax.Setting():
            what, home = (
                "a path",
                "in a `scenario` or a study's `case`, or after `--set`; elsewhere, use `update`",
            )
        case _:
            what = "a block" if isinstance(statement, syntax.Block) else "this line"
            home = "at the top level of the file"
    return statement.place.error(f"{what} cannot stand {where}", f"it belongs {home}")
