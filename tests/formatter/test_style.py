"""The style, rule by rule."""

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.formatter import format_source, layout
from ufls_dsl.language.source import Source

CASES = {
    "nothing": ("\n \n", ""),
    "one line stays one line": ("a  b{x=1;;y=2 ;}", "a b { x = 1; y = 2 }\n"),
    "empty block": ("case a{}", "case a { }\n"),
    "a block has a line of its own": ("let k=1;a{}b x{}", "let k = 1\na { }\nb x { }\n"),
    "blocks within one line": ("study s{case a{}case b{}}", "study s { case a { }; case b { } }\n"),
    "braces of a longer block": ("a\n{ x=1\n\ty=2; z=3 }", "a {\n    x = 1\n    y = 2; z = 3\n}\n"),
    "blank lines": (
        "\n\na {\n\nx = 1\n\n\n\ny = 2\n\n}\n\n\n",
        "a {\n    x = 1\n\n    y = 2\n}\n",
    ),
    "units": (
        "let a=1.8GW*47 GBP / MWh/2+4/yr-100 MWh/2 h",
        "let a = 1.8 GW * 47 GBP/MWh / 2 + 4 / yr - 100 MWh / 2 h\n",
    ),
    "signs": ("let a=- 1- -b*( + 2)", "let a = -1 - -b * (+2)\n"),
    "a sign after a keyword": ("tier 5% of demand at - 1 EUR", "tier 5 % of demand at -1 EUR\n"),
    "rules and relays": (
        "rule r{require -sum(a.b)<=75%*(c.d+1)}ufls{tier 1 MW at 1 EUR below 49Hz after .3s}",
        "rule r { require -sum(a.b) <= 75 % * (c.d + 1) }\n"
        "ufls { tier 1 MW at 1 EUR below 49 Hz after .3 s }\n",
    ),
    "a keyword as a name": ("let in=each-1", "let in = each - 1\n"),
    "calls and computed names": (
        'for u in table ( "a" , sheet=2 )where not(u.a>=1){generator(u.b){provides(u.c)up to 1}}',
        'for u in table("a", sheet = 2) where not (u.a >= 1) '
        "{ generator (u.b) { provides (u.c) up to 1 } }\n",
    ),
    "text and dates as written": (
        "a{b='x  #;y';c=2030-07-06  18:00}",
        "a { b = 'x  #;y'; c = 2030-07-06  18:00 }\n",
    ),
    "lists over several lines": (
        "a { x=[ # first\n[1,2],\n\n\n# second\n  [3,\n4],\n\n  ] MW }",
        "a {\n    x = [  # first\n        [1, 2],\n\n        # second\n"
        "        [3,\n            4],\n    ] MW\n}\n",
    ),
    "a doubtful comma keeps its warning": ("let a=[1,500, 2,500]", "let a = [1,500, 2,500]\n"),
    "a name that lacks its quotes": ("a{trips=215_CT_5}", "a { trips = 215_CT_5 }\n"),
    "signs in a column": (
        "let a=1\n# note\nlet 火力=2\n\nlet bb=3\nvary x.y=[1]",
        "let a    = 1\n# note\nlet 火力 = 2\n\nlet bb = 3\nvary x.y = [1]\n",
    ),
    "braces in a column": (
        "service a{}\nservice bcd{}\ndemand{}",
        "service a   { }\nservice bcd { }\ndemand { }\n",
    ),
    "comments in a column": (
        "a {#one  \n  x=1 #two\n      # goes on\n# three\n}#four",
        "a {        #one\n    x = 1  #two\n           # goes on\n    # three\n}          #four\n",
    ),
    "a comment before a brace": ("a b # why\n{ x=1 }", "a b {  # why\n    x = 1\n}\n"),
}


@pytest.mark.parametrize(("written", "expected"), CASES.values(), ids=CASES)
def test_style(written, expected):
    assert format_source(Source("m.ufls", written)) == expected
    assert format_source(Source("m.ufls", expected)) == expected


@pytest.mark.parametrize("lost", ["# why", "MW"])
def test_a_layout_that_lost_text_is_refused(monkeypatch, lost):
    as_text = layout.as_text
    monkeypatch.setattr(layout, "as_text", lambda lines: as_text(lines).replace(lost, ""))
    with pytest.raises(InputError, match="left as it is"):
        format_source(Source("m.ufls", "let a = 1 MW # why"))
