"""Every diagnostic, as users see it. Each file in mistakes/ holds one kind of mistake."""

import ast
import contextlib
import re
import traceback
from pathlib import Path

import pandas as pd
import pytest

import ufls_dsl.language
from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.language import limits, load_model, load_studies

FOLDER = Path(__file__).parent / "mistakes"
BASE = (FOLDER / "parts" / "base.ufls").read_text()


def numbered(line, count):
    return BASE + "".join(line.replace("N", str(n)) + "\n" for n in range(count))


# Mistakes too large, or too odd, to keep as files.
GENERATED = {
    "file_too_large": "#" * (limits.FILE_BYTES + 1),
    "file_not_text": "PK\x03\x04\x14\0\0\0\x08\0" + "sheet" * 50,
    "file_in_code_page": BASE.encode() + 'generator "Süd" { capacity = 1 GW }'.encode("cp1252"),
    "control_characters": BASE + 'contingency trip { trips = "\x1b[2J\u202e[red]gas" }\x07',
    "wide_characters": BASE + "generator 火力 {\tcapacity = 500 }",
    "long_line": BASE + "let a = [" + "1, " * 200 + "oops, " + "1, " * 200 + "]",
    "too_many_tokens": ";" * (limits.TOKENS + 1),
    "brackets_too_deep": "let a = " + "(" * 10_000,
    "names_too_deep": BASE
    + "let a0 = 1\n"
    + "".join(f"let a{n + 1} = a{n}\n" for n in range(101, 0, -1))
    + "let a1 = a0",
    "too_much_arithmetic": BASE + "let a = [" + "1, " * 1000 + "]\nlet b = a" + " * 1" * 1000,
    "too_many_terms": BASE + 'let a = csv("a.csv")' + " + 1" * limits.SERIES_TERMS,
    "too_many_blocks": numbered("provider pN { }", limits.BLOCKS),
    "too_many_services": numbered("service sN { delivery = 1 s }", limits.SERVICES),
    "too_many_contingencies": numbered("generator gN { capacity = 1 MW }", limits.CONTINGENCIES)
    + "contingency any { trips = each generator }",
    "too_many_scenarios": numbered("scenario sN { probability = 1 }", limits.QUANTILES + 1),
    "too_many_tiers": BASE + "ufls { duration = 1 h\n" + "tier 1 MW at 1 GBP/MWh\n" * 51 + "}",
    "too_many_rows": BASE + 'for u in table("long.csv") {' + "provider p { }" * 500 + "}",
    "text_too_long": BASE + f'let a = "{"x" * limits.TEXT_LENGTH}" + "y"',
    "too_many_errors": numbered("let aN = ?", 500),
    "includes_too_deep": 'include "1.ufls"',
}
NAMES = sorted([path.stem for path in FOLDER.glob("*.ufls")] + list(GENERATED))


def diagnose(name):
    path = Path(f"{name}.ufls")
    text = path.read_text("utf-8", "replace")
    overrides = re.findall(r"^# --set (.*)", text, re.MULTILINE)
    data = {key: pd.Series([1.0]) for key in re.findall(r"^# data (.*)", text, re.MULTILINE)}
    try:
        if name.startswith("study"):
            return load_studies(path, overrides)[0].cases[0].periods[0].warnings
        return load_model(path, overrides, data=data).warnings
    except InputError as error:
        return error.diagnostics


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    """The diagnostics of each mistake, and the source lines that were running as they were made."""
    scratch = tmp_path_factory.mktemp("generated")
    for name, text in GENERATED.items():
        (scratch / f"{name}.ufls").write_bytes(text if isinstance(text, bytes) else text.encode())
    (scratch / "long.csv").write_text("size\n" + "1\n" * 1001)
    for depth in range(1, limits.INCLUDE_DEPTH + 2):
        (scratch / f"{depth}.ufls").write_text(f'include "{depth + 1}.ufls"')
    lines, found, construct = set(), {}, Diagnostic.__init__

    def record(self, **fields):
        lines.update((frame.f_code.co_filename, at) for frame, at in traceback.walk_stack(None))
        construct(self, **fields)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Diagnostic, "__init__", lambda self, **fields: record(self, **fields))
        for name in NAMES:
            with contextlib.chdir(scratch if name in GENERATED else FOLDER):
                found[name] = diagnose(name)
    return found, lines


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_message(name, outcomes, snapshot):
    diagnostics = outcomes[0][name]
    assert {one.severity for one in diagnostics} == {"warning" if "warning" in name else "error"}
    assert all(one.hint for one in diagnostics)
    shown = diagnostics[-2:] if name == "too_many_errors" else diagnostics
    assert "\n\n".join(one.render() for one in shown) == snapshot


def test_every_diagnostic_in_the_source_has_a_snapshot(outcomes):
    makers = {"error", "warn", "InputError.of", "Diagnostic", "mismatch", "wrong_unit"}
    unreached = [
        f"{path.name}:{node.lineno}"
        for path in Path(ufls_dsl.language.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and makers & {ast.unparse(node.func), getattr(node.func, "attr", None)}
        and not any(
            (str(path), at) in outcomes[1] for at in range(node.lineno, node.end_lineno + 1)
        )
    ]
    assert unreached == []
