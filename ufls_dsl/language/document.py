"""A model's blocks and `let` names, with every `update` applied and nothing yet evaluated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import DataSource
from ufls_dsl.language import limits, syntax
from ufls_dsl.language.entries import Entry, add_statement, check_name, check_spelling, misplaced
from ufls_dsl.language.evaluation import is_reserved
from ufls_dsl.language.loops import Unroller
from ufls_dsl.language.mistakes import Log, already_reported, brief, suggest
from ufls_dsl.language.row_evaluation import RowEvaluator
from ufls_dsl.language.rows import Tables
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.source import Place

Key = tuple[str, str]  # the kind, and the name; "" for a kind that a model has only one of
Lets = Mapping[str, syntax.Node]


@dataclass
class Document:
    origin: Place  # the start of the main file
    entries: dict[Key, Entry] = field(default_factory=dict)
    lets: dict[str, syntax.Let] = field(default_factory=dict)
    excused: set[str] = field(default_factory=set)  # words in text that could not be used
    incomplete: bool = False  # a file could not be read, so anything may seem missing
    tables: Tables = field(default_factory=Tables)
    sources: tuple[DataSource, ...] = ()  # the tables that made blocks
    structural_lets: frozenset[str] = frozenset()  # those that decide which blocks there are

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

    def add_statements(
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
        self.structural_lets |= evaluator.names_read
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
            check_name(block)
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
            had_bad_line, entry.has_bad_line = entry.has_bad_line, True
            with log.attempt():
                add_statement(entry, statement, seen)
                entry.has_bad_line = had_bad_line
