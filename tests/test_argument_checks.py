"""Every public function, given each wrong kind of thing for each of its arguments."""

import inspect

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.importers.pglib import import_pglib
from ufls_dsl.importers.pypsa import import_pypsa
from ufls_dsl.language import load_studies
from ufls_dsl.results.folder import open_folder
from ufls_dsl.studies import run_study

FUNCTIONS = [getattr(ufls_dsl, name) for name in ufls_dsl.__all__ if name != "InputError"]
FUNCTIONS += [import_pglib, import_pypsa, load_studies, open_folder, run_study]
ARGUMENTS = [(f, name) for f in FUNCTIONS for name in inspect.signature(f).parameters]

# The things that an argument takes. The first is given while another argument is tried.
TAKES = {
    "path": ["text"],
    "source": ["text"],
    "out": ["text"],
    "overrides": ["empty", "text", "mapping"],
    "text": ["text", "nul"],
    "data": ["none"],
    "after": ["none", "text", "result"],
    "dispatch": ["result", "text"],
    "mend": ["false"],
    "model": ["model"],
    "schedule": ["schedule"],
    "outcome": ["result"],
    "studies": ["study", "empty"],
    "resume": ["none"],
    "on_infeasible": ["stop"],
    "prices": ["none"],
    "progress": ["none"],
    "constraints": ["none"],
    "inertia": ["none", "mapping"],
    "currency": ["EUR"],
    "jobs": ["none"],
    "scheduler": ["none", "text", "nul"],
}
ALSO = {
    ("solve", "model"): ["compiled"],
    ("simulate", "out"): ["none"],
    ("loads", "path"): ["none"],
}


@pytest.fixture(scope="module")
def things(cases, tmp_path_factory):
    path = tmp_path_factory.mktemp("arguments") / "model.ufls"
    path.write_text((cases / "old_highs.ufls").read_text() + "study s { length = 1 h }")
    model = ufls_dsl.load(path)
    result = ufls_dsl.solve(model)
    return {
        "text": str(path),
        "nul": "a\0b",
        "bytes": b"model.ufls",
        "none": None,
        "number": 2.5,
        "empty": [],
        "numbers": [1, 2],
        "array": np.ones(2),
        "mapping": {"generator.a.units": 3},
        "model": model,
        "compiled": ufls_dsl.compile(model),
        "result": result,
        "schedule": result.schedule,
        "study": load_studies(path)[0],
    }


@pytest.mark.parametrize(("function", "name"), ARGUMENTS)
def test_a_wrong_kind_is_refused_by_name(things, function, name):
    known = things | {"stop": "stop", "EUR": "EUR", "false": False}
    right = {each: known[TAKES[each][0]] for each in inspect.signature(function).parameters}
    allowed = (
        TAKES[name] + ALSO.get((function.__name__, name), []) + ["nul"] * (name == "overrides")
    )
    for kind in things.keys() - allowed:
        with pytest.raises(ufls_dsl.InputError, match=rf"`{name}(\[.*\])?` (needs|cannot be)"):
            function(**right | {name: things[kind]})


def test_the_hint_says_what_to_give(things):
    with pytest.raises(ufls_dsl.InputError, match=r"(?s)a compiled problem.*`\.model`.*no added"):
        ufls_dsl.simulate(things["compiled"])
    with pytest.raises(ufls_dsl.InputError, match=r"ufls_dsl\.load"):
        ufls_dsl.solve("grid.ufls")


def test_the_methods_of_a_compiled_problem(things):
    compiled = ufls_dsl.compile(things["model"])
    online = compiled.decisions["online"]
    for wrong in ([online >= 1], online, "online >= 1", None):
        with pytest.raises(ufls_dsl.InputError, match="needs a cvxpy constraint"):
            compiled.constrain(wrong)
    with pytest.raises(ufls_dsl.InputError, match="`path` needs a path"):
        compiled.export(None)
    compiled.problem = online
    with pytest.raises(ufls_dsl.InputError, match="needs a cvxpy problem"):
        ufls_dsl.solve(compiled)
