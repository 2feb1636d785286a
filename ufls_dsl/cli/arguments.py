"""The commands' arguments and help."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from ufls_dsl import __version__
from ufls_dsl.diagnostics import printable

PRICE_KINDS = ("fixed", "relaxed")

_EXIT_CODES = (
    "Exit codes: 0 done and secure, 2 bad input, 3 infeasible, 4 no usable answer from the "
    "solver, 5 not secure, 130 interrupted."
)
_COMPILE = "check and compile a model; with --report, also solve and verify it"


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation in a script would break when a later option came to share it.
        super().__init__(**settings, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {printable(message)}\n  = help: see `{self.prog} --help`\n")


def ufls_parser() -> Parser:
    parser = Parser(
        prog="ufls",
        description="Schedule a low-inertia power system, with priced under-frequency load "
        "shedding (UFLS). To begin: ufls example island demo",
        epilog=_EXIT_CODES,
    )
    _add_version(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for name, summary, add_arguments in (
        ("check", "check a dispatch against the frequency limits, and mend it", _add_check),
        ("compile", _COMPILE, _add_compile),
        ("frequency", "check one operating point against the frequency limits", _add_frequency),
        ("replay", "simulate the events in a model, beside what was measured", _add_replay),
        ("simulate", "operate the system step by step, planning again each time", _add_simulate),
        ("study", "simulate the cases of a study and compare them", _add_study),
        ("report", "show the reports again, from a folder of results", _add_report),
        ("example", "copy a shipped model and its data, or list the models", _add_example),
        ("import", "write a model from a file in another format", _add_import),
        ("fmt", "lay out model files in one style", _add_fmt),
        ("lsp", "run the language server, for errors and completion in an editor", _add_lsp),
    ):
        description = f"{summary[0].upper()}{summary[1:]}."
        add_arguments(commands.add_parser(name, help=summary, description=description))
    return parser


def compile_parser() -> Parser:
    parser = Parser(prog="ufls-compile", description=f"{_COMPILE.capitalize()}.")
    parser.set_defaults(command="compile")
    _add_version(parser)
    _add_compile(parser)
    return parser


def with_explicit_prices(argv: Sequence[str]) -> list[str]:
    """Give a bare `--prices` its value, so that it cannot take the model's path as one."""
    following = [*argv[1:], ""]
    return [
        "--prices=fixed" if word == "--prices" and after not in PRICE_KINDS else word
        for word, after in zip(argv, following, strict=False)
    ]


def _add_check(parser: Parser) -> None:
    parser.epilog = _EXIT_CODES
    _add_model(parser)
    add = parser.add_argument
    add(
        "dispatch",
        metavar="DISPATCH",
        help="a table or workbook of MW, a solved PyPSA network, or a folder of results",
    )
    add("--mend", action="store_true", help="also find the cheapest changes that make it secure")
    add("--out", type=_path, metavar="DIR", help="keep the results and charts in a new folder")
    _add_json(parser)
    _add_limits(parser.add_argument_group("mending").add_argument)


def _add_compile(parser: Parser) -> None:
    parser.epilog = _EXIT_CODES
    _add_model(parser)
    add = parser.add_argument
    add("--report", action="store_true", help="solve, verify and print the report")
    add("--json", action="store_true", help="solve, verify and print JSON, not the report")
    add("--out", type=_path, metavar="DIR", help="solve, and keep the results in a new folder")
    add("--export", type=_path, metavar="FILE", help="write the problem for another solver")
    _add_after(parser)
    _add_solver_options(parser)


def _add_after(parser: Parser) -> None:
    summary = "open in the state that a dispatch or a folder of results ends in"
    parser.add_argument("--after", metavar="DISPATCH", help=summary)


def _add_frequency(parser: Parser) -> None:
    _add_model(parser)
    add = parser.add_argument
    add(
        "--loss",
        required=True,
        metavar="POWER",
        help="the power lost, such as 1.8GW; for a loss of demand, --loss=-0.5GW",
    )
    summary = "response held, such as fast=0.2GW; give it once for each service"
    _add_repeated(parser, "--response", "SERVICE=POWER", summary)
    add("--shed", metavar="POWER", help="the UFLS armed, such as 0.6GW")
    add("--demand", metavar="POWER", help="for damping and tiers (default: the first step's)")
    summary = "the capacity online on which a droop acts, such as governor=20GW"
    _add_repeated(parser, "--capacity", "SERVICE=POWER", summary)
    add("--inertia", metavar="INERTIA", help="the inertia left after the loss, such as 150GWs")
    add("--contingency", metavar="NAME", help="use its own limits in place of the system's")
    _add_json(parser)


def _add_replay(parser: Parser) -> None:
    _add_model(parser, summary="a .ufls file with an event block")
    add = parser.add_argument
    add("--out", type=_path, metavar="DIR", help="keep the results and charts in a new folder")
    _add_json(parser)


def _add_simulate(parser: Parser) -> None:
    parser.epilog = _EXIT_CODES
    _add_model(parser)
    add = parser.add_argument
    _add_out(parser, "DIR", "a new folder for the results, which are written as the run goes")
    add("--start", metavar="TIME", help="the first step counted, such as '2030-07-06 00:00'")
    add("--length", metavar="DURATION", help="such as 168h or 30d (default: all the data)")
    add("--warm-up", metavar="DURATION", help="run before the start, and left out of the totals")
    _add_after(parser)
    add("--resume", action="store_true", help="finish the run that is in --out")
    add(
        "--on-infeasible",
        choices=("stop", "continue"),
        default="stop",
        help="stop (the default), or take the least insecure schedule and mark the step",
    )
    _add_json(parser)
    _add_solver_options(parser)


def _add_study(parser: Parser) -> None:
    _add_model(parser, "FILE", "a .ufls file with a study block")
    _add_out(parser, "DIR", "the folder for the results; finished cases in it are not run again")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", type=_count, metavar="N", help="runs at a time (default: one for each core)")
    where("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    _add_limits(parser.add_argument_group("solving").add_argument)


def _add_report(parser: Parser) -> None:
    parser.add_argument("folder", type=_path, metavar="DIR", help="what --out wrote")


def _add_example(parser: Parser) -> None:
    add = parser.add_argument
    add("name", nargs="?", metavar="NAME", help="the model; leave it out for the list")
    add("folder", nargs="?", type=_path, metavar="DIR", help="where to put the copy")


def _add_import(parser: Parser) -> None:
    add, formats = parser.add_argument, "pglib-uc's JSON, or PyPSA's netCDF or CSV folder"
    add("format", choices=("pglib", "pypsa"), help=formats)
    add("source", type=_path, metavar="FILE", help="the file or folder to read")
    _add_out(parser, "MODEL", "the .ufls file to write")
    summary = "for pypsa: a carrier's inertia constant, such as gas=5s; may be repeated"
    _add_repeated(parser, "--inertia", "CARRIER=TIME", summary)
    add("--currency", metavar="CODE", help="for pypsa: the network's money (default: EUR)")


def _add_fmt(parser: Parser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=_path, metavar="FILE", help="a .ufls file, or a folder of them")
    add("--check", action="store_true", help="change nothing; exit with 1 if a file would change")


def _add_lsp(parser: Parser) -> None:
    parser.add_argument("--stdio", action="store_true", help="ignored; some editors pass it")


def _add_model(parser: Parser, metavar: str = "MODEL", summary: str = "a .ufls file") -> None:
    parser.add_argument("model", type=_path, metavar=metavar, help=summary)
    change = "change one setting, such as generator.ccgt.units=100; may be repeated"
    _add_repeated(parser, "--set", "PATH=VALUE", change)


def _add_solver_options(parser: Parser) -> None:
    add = parser.add_argument_group("solving").add_argument
    add("--solver", metavar="NAME", help="scip, highs, or another that cvxpy has")
    _add_limits(add)
    add("--verbose", action="store_true", help="show what each part of the search cost and gained")
    add(
        "--prices",
        nargs="?",
        choices=PRICE_KINDS,
        help="also find prices: with the integers fixed (the default), or relaxed",
    )


def _add_limits(add: Callable[..., object]) -> None:
    add("--gap", metavar="SHARE", help="stop at this optimality gap, such as 0.5%%")
    add("--time-limit", metavar="DURATION", help="for each solve, such as 60s")


def _add_out(parser: Parser, metavar: str, summary: str) -> None:
    parser.add_argument("--out", required=True, type=_path, metavar=metavar, help=summary)


def _add_repeated(parser: Parser, option: str, metavar: str, summary: str) -> None:
    parser.add_argument(option, action="append", default=[], metavar=metavar, help=summary)


def _add_json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, not the report")


def _add_version(parser: Parser) -> None:
    parser.add_argument("--version", action="version", version=f"ufls-dsl {__version__}")


def _path(word: str) -> Path:
    # Path("") is the current folder, which an unset shell variable should not come to mean.
    if not word:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(word)


def _count(word: str) -> int:
    if not (word.isascii() and word.isdigit() and int(word) > 0):
        raise argparse.ArgumentTypeError(f"needs a whole number from 1 up, not `{word}`")
    return int(word)
