"""Makes the syntax tree as the parser reduces. There is a method for each rule of the grammar."""

import re
from typing import Any

from lark import Token, Transformer

from ufls_dsl.language import syntax
from ufls_dsl.language.source import Place, composed

Children = list[Any]  # tokens, whose value is their Place, and nodes

_PATH_PART = re.compile(r""""[^"]*"|'[^']*'|[^.]+""")


def name_at(place: Place) -> syntax.Name:
    text = place.text
    return syntax.Name(place, composed(text[1:-1] if text[0] in "\"'" else text))


def path_at(place: Place) -> list[syntax.Name]:
    return [
        name_at(Place(place.source, place.start + part.start(), place.start + part.end()))
        for part in _PATH_PART.finditer(place.text)
    ]


def _uneven_comma(children: Children) -> Place | None:
    """In `[1,500, 2,500]` or `[29,5, 31,5]`, the first comma that has digits on both sides."""
    commas: list[Place] = [comma.value for comma in children[2:-2:2]]
    text = children[0].value.source.text
    tight = [comma for comma in commas if text[comma.end].isdigit()]
    tight = [comma for comma in tight if text[comma.start - 1].isdigit()]
    return tight[0] if tight and any(text[comma.end] == " " for comma in commas) else None


class TreeBuilder(Transformer[Token, Any]):
    def file(self, children: Children) -> Children:
        return children

    body = file

    def block(self, children: Children) -> syntax.Block:
        kind, name, body = children
        place = kind.value if name is None else kind.value.to(name.place)
        return syntax.Block(place, name_at(kind.value), name, body)

    def label(self, children: Children) -> syntax.Name:
        if len(children) == 1:
            return name_at(children[0].value)
        return syntax.ComputedName(children[0].value.to(children[2].value), "", children[1])

    service = label

    def loop(self, children: Children) -> syntax.Loop:
        keyword, name, _, table, _, where, body = children
        return syntax.Loop(keyword.value.to(name.value), name_at(name.value), table, where, body)

    def update(self, children: Children) -> syntax.Block | syntax.Let:
        statement: syntax.Block | syntax.Let = children[1]
        statement.update = True
        return statement

    def let(self, children: Children) -> syntax.Let:
        keyword, name, value = children
        return syntax.Let(keyword.value.to(name.value), name_at(name.value), value)

    def include(self, children: Children) -> syntax.Include:
        return syntax.Include(children[1].value, children[1].value.text[1:-1])

    def setting(self, children: Children) -> syntax.Setting:
        return syntax.Setting(children[0].value, path_at(children[0].value), children[1])

    def provides(self, children: Children) -> syntax.Provides:
        keyword, service, offer = children
        return syntax.Provides(keyword.value.to(offer.place), service, offer)

    def require(self, children: Children) -> syntax.Setting:
        """It is a setting like any other, so that updates and paths reach it."""
        return self.setting(children)

    def offer(self, children: Children) -> syntax.Offer:
        up, _, amount, _, price = children
        return syntax.Offer(up.value.to((price or amount).place), amount, price)

    def tier(self, children: Children) -> syntax.Tier:
        keyword, size, _, price, _, below, _, after = children
        place = keyword.value.to((after or below or price).place)
        return syntax.Tier(place, size, price, below, after)

    def vary(self, children: Children) -> syntax.Vary:
        return syntax.Vary(children[1].value, path_at(children[1].value), children[2])

    def broken(self, children: Children) -> Any:
        return children[0].value

    def value(self, children: Children) -> Any:
        return children[0]

    def priced(self, children: Children) -> syntax.Offer:
        amount, _, price = children
        return syntax.Offer(amount.place.to(price.place), amount, price)

    def expression(self, children: Children) -> syntax.Logic:
        place = children[0].place.to(children[-1].place)
        return syntax.Logic(place, children[1].value.text, children[::2])

    conjunction = expression

    def negated(self, children: Children) -> syntax.Logic:
        return syntax.Logic(children[0].value.to(children[1].place), "not", children[1:])

    def comparison(self, children: Children) -> syntax.Comparison:
        left, *signs, right = children
        symbol = " ".join(sign.value.text for sign in signs)
        return syntax.Comparison(left.place.to(right.place), symbol, left, right)

    def sum(self, children: Children) -> syntax.Chain:
        operators = [operator.value.text for operator in children[1::2]]
        rest = list(zip(operators, children[2::2], strict=True))
        return syntax.Chain(children[0].place.to(children[-1].place), children[0], rest)

    product = sum

    def signed(self, children: Children) -> syntax.Signed:
        sign, value = children
        return syntax.Signed(sign.value.to(value.place), sign.value.text == "-", value)

    def each(self, children: Children) -> syntax.Each:
        keyword, of = children
        return syntax.Each(keyword.value.to(of.place), of)

    def quantity(self, children: Children) -> syntax.WithUnits:
        value, *units = children
        names = [name_at(unit.value) for unit in units]
        return syntax.WithUnits(value.place.to(units[-1].value), value, names)

    def share(self, children: Children) -> syntax.WithUnits:
        value, *units, _, whole = children
        names = [name_at(unit.value) for unit in units]
        return syntax.WithUnits(value.place.to(whole.value), value, names, name_at(whole.value))

    def number(self, children: Children) -> syntax.Number:
        return syntax.Number(children[0].value)

    def date(self, children: Children) -> syntax.Date:
        return syntax.Date(children[0].value)

    def string(self, children: Children) -> syntax.String:
        return syntax.String(children[0].value, children[0].value.text[1:-1])

    def name(self, children: Children) -> syntax.Name:
        return name_at(children[0].value)

    def member(self, children: Children) -> syntax.Member:
        return syntax.Member(children[0].value, path_at(children[0].value))

    def named_member(self, children: Children) -> syntax.Member:
        """`generator (u.unit).online`, which reads as a call until its last part."""
        call, last = self.call(children[:-1]), children[-1].value
        brackets = children[1].value.to(children[-2].value)
        values = [value for _, value in call.arguments]
        is_one = len(values) == 1 and call.arguments[0][0] is None
        value = values[0] if is_one else syntax.List(brackets, values)  # which is no name
        path = [call.function, syntax.ComputedName(brackets, "", value), *path_at(last)]
        return syntax.Member(call.place.to(last), path)

    def group(self, children: Children) -> syntax.Chain:
        return syntax.Chain(children[0].value.to(children[2].value), children[1], [])

    def call(self, children: Children) -> syntax.Call:
        place = children[0].value.to(children[-1].value)
        return syntax.Call(place, name_at(children[0].value), children[2:-1:2])

    def argument(self, children: Children) -> tuple[syntax.Name | None, syntax.Node]:
        name, value = children
        return None if name is None else name_at(name.value), value

    def list(self, children: Children) -> syntax.List:
        place = children[0].value.to(children[-1].value)
        return syntax.List(place, children[1:-1:2], _uneven_comma(children))
