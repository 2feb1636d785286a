"""Makes the syntax tree as the parser reduces. There is a method for each rule of the grammar."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lark import Token, Transformer, v_args

from ufls_dsl.language import syntax
from ufls_dsl.language.source import Place, composed
from ufls_dsl.language.syntax import Node

_PATH_PART = re.compile(r""""[^"]*"|'[^']*'|[^.]+""")


def name_at(place: Place) -> syntax.Name:
    text = place.text
    return syntax.Name(place, composed(text[1:-1] if text[0] in "\"'" else text))


def path_at(place: Place) -> list[syntax.Name]:
    return [
        name_at(Place(place.source, place.start + part.start(), place.start + part.end()))
        for part in _PATH_PART.finditer(place.text)
    ]


def _uneven_comma(commas: tuple[Place, ...], text: str) -> Place | None:
    """In `[1,500, 2,500]` or `[29,5, 31,5]`, the first comma that has digits on both sides."""
    tight = [comma for comma in commas if text[comma.end].isdigit()]
    tight = [comma for comma in tight if text[comma.start - 1].isdigit()]
    return tight[0] if tight and any(text[comma.end] == " " for comma in commas) else None


def _with_places(method: Callable[..., Any], _rule: str, children: list[Any], _meta: Any) -> Any:
    return method(*[child.value if type(child) is Token else child for child in children])


@v_args(wrapper=_with_places)
class TreeBuilder(Transformer[Token, Any]):
    """A method takes the parts of its rule in order. A token is given as its place."""

    def file(self, *statements: Node) -> list[Node]:
        return list(statements)

    body = file

    def block(self, kind: Place, name: syntax.Name | None, body: list[Node]) -> Node:
        return syntax.Block(kind.to(name.place) if name else kind, name_at(kind), name, body)

    def label(self, first: Place, value: Node | None = None, last: Any = None) -> Node:
        return syntax.ComputedName(first.to(last), "", value) if value else name_at(first)

    service = label

    def loop(self, *parts: Any) -> Node:
        keyword, name, _, table, _, where, body = parts
        return syntax.Loop(keyword.to(name), name_at(name), table, where, body)

    def update(self, _: Place, statement: syntax.Block | syntax.Let) -> Node:
        return replace(statement, update=True)

    def let(self, keyword: Place, name: Place, value: Node) -> Node:
        return syntax.Let(keyword.to(name), name_at(name), value)

    def include(self, _: Place, file: Place) -> Node:
        return syntax.Include(file, file.text[1:-1])

    def setting(self, path: Place, value: Node) -> Node:
        return syntax.Setting(path, path_at(path), value)

    require = setting  # it is a setting like any other, so that updates and paths reach it

    def provides(self, keyword: Place, service: syntax.Name, offer: syntax.Offer) -> Node:
        return syntax.Provides(keyword.to(offer.place), service, offer)

    def offer(self, up: Place, _to: Place, amount: Node, _at: Place, price: Node | None) -> Node:
        return syntax.Offer(up.to((price or amount).place), amount, price)

    def tier(self, keyword: Place, *parts: Any) -> Node:
        size, price, below, after = parts[::2]
        return syntax.Tier(keyword.to((after or below or price).place), size, price, below, after)

    def vary(self, _: Place, path: Place, values: Node) -> Node:
        return syntax.Vary(path, path_at(path), values)

    def value(self, node: Node) -> Node:
        return node

    broken = value

    def priced(self, amount: Node, _: Place, price: Node) -> Node:
        return syntax.Offer(amount.place.to(price.place), amount, price)

    def expression(self, first: Node, word: Place, *rest: Any) -> Node:
        return syntax.Logic(first.place.to(rest[-1].place), word.text, [first, *rest[::2]])

    conjunction = expression

    def negated(self, keyword: Place, operand: Node) -> Node:
        return syntax.Logic(keyword.to(operand.place), "not", [operand])

    def comparison(self, left: Node, *rest: Any) -> Node:
        symbol, right = " ".join(sign.text for sign in rest[:-1]), rest[-1]
        return syntax.Comparison(left.place.to(right.place), symbol, left, right)

    def sum(self, first: Node, *rest: Any) -> Node:
        steps = [(sign.text, value) for sign, value in zip(rest[::2], rest[1::2], strict=True)]
        return syntax.Chain(first.place.to(rest[-1].place), first, steps)

    product = sum

    def signed(self, sign: Place, value: Node) -> Node:
        return syntax.Signed(sign.to(value.place), sign.text == "-", value)

    def each(self, keyword: Place, of: Node) -> Node:
        return syntax.Each(keyword.to(of.place), of)

    def quantity(self, value: Node, *units: Place) -> Node:
        return syntax.WithUnits(value.place.to(units[-1]), value, [*map(name_at, units)])

    def share(self, value: Node, *rest: Place) -> Node:
        *units, _, whole = map(name_at, rest)
        return syntax.WithUnits(value.place.to(whole.place), value, units, whole)

    def number(self, place: Place) -> Node:
        return syntax.Number(place)

    def date(self, place: Place) -> Node:
        return syntax.Date(place)

    def string(self, place: Place) -> Node:
        return syntax.String(place, place.text[1:-1])

    def name(self, place: Place) -> Node:
        return name_at(place)

    def member(self, path: Place) -> Node:
        return syntax.Member(path, path_at(path))

    def named_member(self, function: Place, opening: Place, *rest: Any) -> Node:
        """`generator (u.unit).online`, which reads as a call until its last part."""
        *inside, closing, last = rest
        brackets, arguments = opening.to(closing), inside[::2]
        values = [value for _, value in arguments]
        is_one = len(values) == 1 and arguments[0][0] is None
        value = values[0] if is_one else syntax.List(brackets, values)  # which is no name
        path = [name_at(function), syntax.ComputedName(brackets, "", value), *path_at(last)]
        return syntax.Member(function.to(last), path)

    def group(self, opening: Place, value: Node, closing: Place) -> Node:
        return syntax.Chain(opening.to(closing), value, [])

    def call(self, function: Place, _: Place, *rest: Any) -> Node:
        return syntax.Call(function.to(rest[-1]), name_at(function), list(rest[:-1:2]))

    def argument(self, name: Place | None, value: Node) -> tuple[syntax.Name | None, Node]:
        return name_at(name) if name else None, value

    def list(self, opening: Place, *rest: Any) -> Node:
        comma = _uneven_comma(rest[1:-2:2], opening.source.text)
        return syntax.List(opening.to(rest[-1]), list(rest[:-1:2]), comma)
