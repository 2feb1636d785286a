"""A user's program, written against release eed597a. It must keep working as it stands.

Each function runs in a folder that holds the model, and returns what it saw as JSON data.
"""

import contextlib
import csv
import inspect
import io
import json
import re
from pathlib import Path

import cvxpy as cp

import ufls_dsl
from ufls_dsl.cli import compile_main, main
from ufls_dsl.importers.pglib import import_pglib
from ufls_dsl.language import load_studies
from ufls_dsl.results.folder import open_folder
from ufls_dsl.studies import run_study

ARRAYS = """online ordered started stopped output_mw reserve_mw charge_mw discharge_mw energy_mwh
    renewable_mw response_mw lost_load_mw armed may_shed cost"""
POINT = "--loss 6MW --response fast=2MW --response slow=5MW --shed 3MW"


def names(items):
    return dict.fromkeys(items, True)


def keys(document):
    """Its keys at every depth. What lists hold is merged."""
    if isinstance(document, dict):
        return {key: keys(value) for key, value in document.items()}
    merged = {}
    for item in document if isinstance(document, list) else ():
        merged |= keys(item)
    return merged


def columns(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return names(next(csv.reader(file)))


def run(line, entry=main):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        code = entry(line.split())
    return code, out.getvalue()


def signatures():
    public = [ufls_dsl.load, ufls_dsl.compile, ufls_dsl.solve, ufls_dsl.verify, ufls_dsl.simulate]
    public += [ufls_dsl.tables, open_folder, load_studies, run_study, import_pglib]
    return {
        function.__name__: {
            name: f"{'keyword' if each.kind is each.KEYWORD_ONLY else at}, {each.default!r}"
            for at, (name, each) in enumerate(inspect.signature(function).parameters.items())
        }
        for function in public
    }


def flags():
    commands = ("", "compile", "frequency", "simulate", "study", "report", "example", "import")
    helps = {f"ufls {command}": run(f"{command} --help")[1] for command in commands}
    helps["ufls-compile"] = run("--help", compile_main)[1]
    option = re.compile(r"^ +(?:-\w, )?(--[\w-]+)", re.MULTILINE)
    return {command: names(option.findall(text)) for command, text in helps.items()}


def solving():
    model = ufls_dsl.load("isle.ufls", overrides=["solve.gap=0.05 %"])
    result = ufls_dsl.solve(model, prices="fixed", progress=lambda gap: float(gap))
    verification, frames = ufls_dsl.verify(model, result.schedule), ufls_dsl.tables(result)
    return {
        "outcome": [result.status, result.secure, result.gap <= 5e-4, result.seconds > 0],
        "words": [type(result.solver).__name__, type(result.native_status).__name__],
        "cost": result.schedule.total_cost,
        "shapes": {name: list(getattr(result.schedule, name).shape) for name in ARRAYS.split()},
        "verified": [verification.secure, len(verification.violations), len(result.shortfalls)],
        "faults": list(verification.faults.nadir_hz.shape),
        "nodes": names(frames.nodes),
        "parts": names(frames.cost.index),
        "prices": names(frames.prices),
        "earnings": names(frames.earnings),
    }


def constraining():
    compiled = ufls_dsl.compile(ufls_dsl.load("isle.ufls"))
    compiled.constrain(compiled.decisions["online"][:, 0] >= 9)
    compiled.problem = cp.Problem(compiled.problem.objective, compiled.problem.constraints)
    compiled.export("isle.lp")
    result = ufls_dsl.solve(compiled)
    return {
        "decisions": names(compiled.decisions),
        "online": float(compiled.decisions["online"].value[0, 0]),
        "cost": [result.schedule.total_cost, compiled.problem.objective.value * compiled.base_mw],
        "done": [result.secure, Path("isle.lp").exists(), compiled.structure() is not None],
    }


def failing():
    frail = ufls_dsl.load("isle.ufls", ["system.max_rocof=0.01 Hz/s", "system.lost_load_cost=none"])
    result = ufls_dsl.solve(frail)
    seen = {"infeasible": [result.status, result.schedule, "RoCoF" in result.shortfalls[0].message]}
    try:
        ufls_dsl.load("isle.ufls", ["generator.diesel.capacity=6"])
    except ufls_dsl.InputError as error:
        seen["mistakes"] = len(error.diagnostics)
    return seen


def simulating():
    counts = []
    model = ufls_dsl.load("isle.ufls")
    done = ufls_dsl.simulate(
        model, "run", resume=True, on_infeasible="stop", progress=lambda *n: counts.append(list(n))
    )
    return {
        "outcome": [done.status, done.secure, len(done.shortfalls), counts[-1]],
        "cost": [float(ufls_dsl.tables(each).cost["total"]) for each in (done, open_folder("run"))],
        "steps": len(done.steps.schedule.online),
        "summary.json": keys(json.loads(Path("run/summary.json").read_text("utf-8"))),
        "schedule.csv": columns("run/schedule.csv"),
    }


def studying():
    comparison = run_study(load_studies("isle.ufls"), "worth", jobs=1)
    armed = comparison.cases[1]
    return {
        "labels": [case.label for case in comparison.cases],
        "signs": [armed.security_cost > 0, armed.saving.cost > 0],
        "results.csv": columns("worth/results.csv"),
    }


def commands():
    seen = {}
    for line in (
        "compile isle.ufls --json --prices relaxed --solver highs --gap 0.1% --time-limit 600s",
        "compile isle.ufls --json --set generator.diesel.units=1 --set system.lost_load_cost=none",
        f"frequency isle.ufls {POINT} --inertia 150MWs --json",
        f"frequency isle.ufls {POINT} --inertia 1MWs --json",
        "simulate isle.ufls --out hours --start 2030-01-01T02:00 --length 2h --warm-up 1h"
        " --on-infeasible continue --prices --json",
    ):
        code, text = run(line)
        seen[line] = {"code": code, "keys": keys(json.loads(text))}
    return seen | {"bad input": run("compile absent.ufls")[0]}


PARTS = (signatures, flags, solving, constraining, failing, simulating, studying, commands)
