"""The syntax tree: what a file says, before any meaning is given to it."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

from ufls_dsl.language.source import Place


@dataclass(slots=True)
class Node:
    place: Place


@dataclass(slots=True)
class Number(Node):
    pass


@dataclass(slots=True)
class Date(Node):
    pass


@dataclass(slots=True)
class Name(Node):
    text: str


@dataclass(slots=True)
class ComputedName(Name):
    """The name in `generator (u.unit)`. It has no text until its value is known."""

    value: Node


@dataclass(slots=True)
class Member(Node):
    """A path as a value, such as `u.fuel`."""

    path: list[Name]


@dataclass(slots=True)
class String(Node):
    text: str


@dataclass(slots=True)
class List(Node):
    items: list[Node]
    uneven_comma: Place | None = None  # one that may be meant as part of a number


@dataclass(slots=True)
class Call(Node):
    function: Name
    arguments: list[tuple[Name | None, Node]]


@dataclass(slots=True)
class WithUnits(Node):
    """`value` and the units written after it. `of` is the `demand` in `1 % of demand`."""

    value: Node
    units: list[Name]
    of: Name | None = None


@dataclass(slots=True)
class Signed(Node):
    negative: bool
    value: Node


@dataclass(slots=True)
class Chain(Node):
    """Operations of one precedence, done from left to right."""

    first: Node
    rest: list[tuple[str, Node]]


@dataclass(slots=True)
class Comparison(Node):
    symbol: str  # such as `<=`, `in` or `not in`
    left: Node
    right: Node


@dataclass(slots=True)
class Logic(Node):
    word: str  # `and`, `or` or `not`
    operands: list[Node]


@dataclass(slots=True)
class Each(Node):
    """`each generator`, or `each [a, b]`."""

    of: Node


@dataclass(slots=True)
class Offer(Node):
    """`up to AMOUNT at PRICE`."""

    amount: Node
    price: Node | None


@dataclass(slots=True)
class Pick(Node):
    """One of the values of a `vary` line."""

    values: Node
    index: int


@dataclass(slots=True)
class Broken(Node):
    """Text with a syntax error. Its words are kept, so that none is then reported as missing."""

    words: tuple[str, ...] = ()


@dataclass(slots=True)
class Setting(Node):
    path: list[Name]
    value: Node


@dataclass(slots=True)
class Vary(Node):
    path: list[Name]
    values: Node


@dataclass(slots=True)
class Let(Node):
    name: Name
    value: Node
    update: bool = False


@dataclass(slots=True)
class Include(Node):
    path: str


@dataclass(slots=True)
class Provides(Node):
    service: Name
    offer: Offer


@dataclass(slots=True)
class Tier(Node):
    size: Node
    price: Node
    below: Node | None = None
    after: Node | None = None


@dataclass(slots=True)
class Block(Node):
    """The place is that of the heading."""

    kind: Name
    name: Name | None
    body: list[Node]
    update: bool = False


@dataclass(slots=True)
class Loop(Node):
    """`for NAME in TABLE where CONDITION { ... }`. The place is that of `for NAME`."""

    name: Name
    table: Node
    where: Node | None
    body: list[Node]


def parts(node: Node) -> dict[str, object]:
    return {part.name: getattr(node, part.name) for part in fields(node) if part.name != "place"}


def walk(tree: object) -> Iterator[Node]:
    """Every node in a node, or in a list of them, in the order written."""
    waiting = [tree]
    while waiting:
        item = waiting.pop()
        if isinstance(item, Node):
            yield item
            waiting += reversed(parts(item).values())
        elif isinstance(item, list | tuple):
            waiting += reversed(item)
