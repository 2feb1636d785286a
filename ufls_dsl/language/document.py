"""A model's blocks and `let` names, with every `update` applied and nothing yet evaluated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import DataSource
from ufls_dsl.language import limits, syntax
from ufls_dsl.language.evaluation import is_reserved
from ufls_dsl.language.loops import Unroller
from ufls_dsl.language.mistakes import Log, already_reported, brief, one_of, suggest
from ufls_dsl.language.row_evaluation import RowEvaluator
from ufls_dsl.language.rows import Tables
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.source import Place

Key = tuple[str, str]  # the kind, and the name; "" for a kind that a model has only one of
Lets = Mapping[str, syntax.Node]


@dataclass(frozen=True)
class Line:
    """A tier, or a `provides` line. A path may have set only one of its parts."""

    place: Place
    amount: syntax.Node | None = None
    price: syntax.Node | None = None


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
    damaged: bool = False  # it had a line that could not be used, so a setting may seem missing

    @property
    def title(self) -> str:
        return f"{self.kind} `{brief(self.name)}`" if self.name else f"`{self.kind}`"

    @property
    def is_idle(self) -> bool:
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


@dataclass
class Document:
    origin: Place  # the start of the main file
    entries: dict[Key, Entry] = field(default_factory=dict)
    lets: dict[str, syntax.Let] = field(default_factory=dict)
    excused: set[str] = field(default_factory=set)  # words in text that could not be used
    incomplete: bool = False  # a file could not be read, so anything may seem missing
    tables: Tables = field(default_factory=Tables)
    sources: tuple[DataSource, ...] = ()  # the tables that made blocks
    shaped_by: frozenset[str] = frozenset()  # the `let` names that decide which blocks there are

    def copy(self) -> "Document":
        entries = {key: entry.copy() for key, entry in self.entries.items()}
        return replace(self, entries=entries, lets=dict(self.lets), excused=set(self.excused))

    def of_kind(self, kind: str) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry.kind == kind]

    def single(self, kind: str, place: Place) -> Entry:
        """The one block of a kind. If the model has none, one is made at `place`."""
        return self.entries.setdefault((kind, ""), Entry(kind, "", place, implied=True))

    def excuses(self, name: str) -> bool:
        return self.incomplete or name in self.excused

    def unknown(self, kind: str, name: str, place: Place) -> InputError:
        """The error for a block or a `let` name that does not exist."""
        if self.excuses(name):
            return already_reported()
        names = list(self.lets) if kind == "let" else [entry.name for entry in self.of_kind(kind)]
        others = [other for other, named in self.entries if named == name]
        block = self.entries.get((kind, name.partition(":")[0]))
        if kind == "contingency" and block and "trips" in block.settings:
            hint = (
                f"change the block `{brief(block.name)}`; to set one unit's trip apart, "
                "leave it out of `each [...]` and give it a block of its own"
            )
        elif others and kind != "let":
            hint = f"`{brief(name)}` is a `{others[0]}` block"
        else:
            hint = suggest(name, names) if names else "declare it first"
        return place.error(f"there is no `{kind}` named `{brief(name)}`", hint)

    def absorb(
        self,
        statements: Sequence[syntax.Node],
        log: Log,
        later: Lets,
        where: str = "outside a block",
    ) -> list[syntax.Node]:
        """Declare every name and block, apply the updates in order, and return them all.

        `later` has the values that paths will give to `let` names, since a `for` needs them now.
        """
        early = [line for line in statements if isinstance(line, syntax.Let | syntax.Broken)]
        self._declare(early, log, where)
        lets = {name: let.value for name, let in self.lets.items()} | dict(later)
        evaluator = RowEvaluator(lets, log, self.excuses, self.tables)
        unroller = Unroller(evaluator, self.tables, log)
        rest = [line for line in statements if not isinstance(line, syntax.Let | syntax.Broken)]
        unrolled = unroller.unroll(rest)
        self.incomplete |= unroller.failed
        self.sources += tuple(one for one in unroller.sources.values() if one not in self.sources)
        self.shaped_by |= evaluator.names_read
        self._declare(unrolled, log, where)
        places = [entry.place for entry in self.entries.values()]
        places += [let.place for let in self.lets.values()]
        if len(places) > limits.BLOCKS:
            raise places[limits.BLOCKS].error(
                f"a model may have {limits.BLOCKS:,} blocks and `let` names at most",
                "group identical units in one generator with `units`",
            )
        return [*early, *unrolled]

    def _declare(self, statements: Sequence[syntax.Node], log: Log, where: str) -> None:
        for statement in sorted(statements, key=lambda node: getattr(node, "update", False)):
            with log.attempt():
                match statement:
                    case syntax.Block():
                        self._block(statement, log)
                    case syntax.Let():
                        self._let(statement)
                    case syntax.Broken():
                        self.excused.update(statement.words)
                        self.incomplete |= statement.words[:1] in (("include",), ("for",))
                    case _:
                        raise misplaced(statement, where)

    def _let(self, let: syntax.Let) -> None:
        name = let.name
        check_spelling(name)
        if is_reserved(name.text):
            raise name.place.error(
                f"`{name.text}` is a unit or a keyword, so `let` cannot bind it",
                "choose another name",
            )
        if let.update and name.text not in self.lets:
            raise self.unknown("let", name.text, name.place)
        if not let.update and name.text in self.lets:
            raise name.place.error(
                f"the name `{name.text}` is bound twice",
                f"to change it, write `update let {name.text} = ...`",
                self.lets[name.text].name.place,
            )
        self.lets[name.text] = let

    def _block(self, block: syntax.Block, log: Log) -> None:
        kind, name = block.kind.text, block.name.text if block.name else ""
        if kind not in KINDS:
            self.excused.add(name)
            hint = "a `case` belongs in a `study`" if kind == "case" else suggest(kind, KINDS)
            self.excused.update(known for known in KINDS if hint.endswith(f"`{known}`?"))
            raise block.kind.place.error(f"unknown block `{brief(kind)}`", hint)
        with log.attempt():
            _check_name(block)
        key = (kind, "" if KINDS[kind].single else name)
        entry = self.entries.get(key)
        if block.update and entry is None and KINDS[kind].named:
            raise self.unknown(kind, name or kind, block.place)
        if entry is not None and not block.update:
            hint = f"to change its settings, write `update {brief(block.place.text)} {{ ... }}`"
            if block.place[:3] == entry.place[:3]:
                hint = f"each row needs a name of its own, as in `{kind} (u.name)`"
            message = f"{entry.title if key[1] else f'`{kind}`'} is declared twice"
            raise block.place.error(message, hint, entry.place)
        if entry is None:
            entry = self.entries[key] = Entry(kind, name, block.place)
        entry.name = name or entry.name  # `update system NAME` renames the system
        seen: dict[object, Place] = {}
        for statement in block.body:
            was_damaged, entry.damaged = entry.damaged, True
            with log.attempt():
                _add_statement(entry, statement, seen)
                entry.damaged = was_damaged


def _check_name(block: syntax.Block) -> None:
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


def _add_statement(entry: Entry, statement: syntax.Node, seen: dict[object, Place]) -> None:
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
            entry.tiers.append(Line(statement.place, statement.size, statement.price))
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
            what, home = "`provides`", "in a `generator`, `storage` or `provider` block"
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
