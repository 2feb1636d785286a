import subprocess
import sys

import pytest

import ufls_dsl
from ufls_dsl.cli import compile_main, main
from ufls_dsl.cli.arguments import compile_parser, with_explicit_prices

COMMANDS = [
    "compile",
    "frequency",
    "simulate",
    "study",
    "report",
    "example",
    "import",
    "fmt",
    "lsp",
]


@pytest.mark.parametrize("entry", [main, compile_main])
def test_version(ufls, entry):
    done = ufls("--version", entry=entry)
    assert (done.code, done.out) == (0, f"ufls-dsl {ufls_dsl.__version__}\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_in_the_help_is_in_the_manual(ufls, models, command):
    manual = (models.parent / "docs" / "commands.md").read_text("utf-8")
    done = ufls(command, "--help")
    options = {
        word.strip("[],;.") for word in done.out.split() if word.lstrip("[").startswith("--")
    }
    assert done.code == 0
    assert f"## `ufls {command}" in manual
    assert [option for option in options if f"`{option}" not in manual] == []


def test_no_command_lists_the_commands(ufls):
    done = ufls()
    assert (done.code, done.out) == (2, "")
    assert all(command in done.err for command in COMMANDS)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["solve"], "invalid choice"),
        (["compile"], "required: MODEL"),
        (["compile", ""], "the path is empty"),
        (["compile", "m.ufls", "--rep"], "unrecognized arguments: --rep"),
        (["compile", "m.ufls", "\x1b[2J"], r"\x1b[2J"),
        (["compile", "m.ufls", "--prices", "relaxd"], "relaxd"),
        (["simulate", "m.ufls"], "required: --out"),
        (["study", "m.ufls", "--out", "o", "--jobs", "0"], "whole number from 1 up"),
        (["study", "m.ufls", "--out", "o", "--jobs", "2", "--scheduler", "x"], "not allowed with"),
    ],
)
def test_bad_arguments(ufls, words, complaint):
    done = ufls(*words)
    assert (done.code, done.out) == (2, "")
    assert complaint in done.err


@pytest.mark.parametrize(
    ("words", "prices"),
    [
        (["m.ufls"], None),
        (["--prices", "m.ufls"], "fixed"),
        (["m.ufls", "--prices"], "fixed"),
        (["--prices", "--report", "m.ufls"], "fixed"),
        (["--prices", "relaxed", "m.ufls"], "relaxed"),
        (["m.ufls", "--prices=relaxed"], "relaxed"),
    ],
)
def test_prices_never_takes_the_model_as_its_value(words, prices):
    arguments = compile_parser().parse_args(with_explicit_prices(words))
    assert (arguments.model.name, arguments.prices) == ("m.ufls", prices)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], {"numpy", "rich"}),
        (["fmt", "--check", "models/island.ufls"], {"numpy", "pygls"}),
        (["compile", "absent.ufls"], {"cvxpy", "matplotlib", "scipy"}),
    ],
)
def test_help_and_errors_do_not_wait_for_heavy_imports(models, words, unwanted):
    script = f"import sys; from ufls_dsl.cli import main; main({words}); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=models.parent,
        capture_output=True,
        text=True,
        check=True,
    )
    assert not unwanted & set(done.stdout.splitlines()[-1].split())
