"""Constraints from Python in every window of a simulation."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import ufls_dsl
from ufls_dsl.results.folder import open_folder
from ufls_dsl.simulation import added

PLAIN = """
system grid { frequency = 50 Hz }
horizon { start = 2030-01-01; length = 3 h }
demand { power = [50, 60, 70, 80, 70, 60, 50, 40] MW }
generator cheap { capacity = 100 MW; marginal_cost = 10 EUR/MWh }
generator dear { units = 4; capacity = 20 MW; min_output = 5 MW; marginal_cost = 50 EUR/MWh }
"""
SECURED = """
system isle { frequency = 50 Hz; max_deviation = 1 Hz }
horizon { length = 2 h }
simulation { length = 4 h }
demand { power = [12, 13, 14, 13, 12] MW }
service fast { delivery = 1 s }
contingency link { loss = 2 MW }
for u in table("units") {
    generator (u.n) {
        capacity = 10 MW; inertia = 4 s; no_load_cost = (100 + u.2) EUR/h; initial_online = 0
        provides fast up to 2 MW
    }
}
"""
DEMAND = np.array([50, 60, 70, 80, 70, 60, 50, 40])


def two_dear(window):
    return window.decisions["online"][:, 1] >= 2


def output(run):
    assert run.status == "complete" and run.secure
    return run.steps.schedule.output_mw[:, 1]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "direct"])
@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        (two_dear, [10] * 8),
        (lambda w: [], [0] * 8),
        (lambda w: [w.decisions["output_mw"][:, 1] >= w.demand_mw / 2], DEMAND / 2),
        (lambda w: [w.decisions["online"][:, 1] >= 3 * (w.time.hour == 4)], np.eye(8)[4] * 15),
        (lambda w: [w.decisions["online"][w.step == 5, 1] >= 1], np.eye(8)[5] * 5),
        (lambda w: [cp.abs(w.decisions["output_mw"][:, 0]) <= 45], np.maximum(DEMAND - 45, 0)),
    ],
)
def test_every_window_has_them(method, constraints, expected):
    model = ufls_dsl.loads(PLAIN, {"solve.method": method})
    run = ufls_dsl.simulate(model, constraints=constraints)
    assert output(run) == pytest.approx(expected, abs=1e-6)
    assert added.NOTE in run.notes


@pytest.mark.slow
def test_the_solver_is_kept_while_they_are_the_same(monkeypatch):
    made, session = [], added.Session
    monkeypatch.setattr(added, "Session", lambda *given: made.append(1) or session(*given))

    def with_a_variable(window):
        spare = cp.Variable(len(window.step), nonneg=True)
        return [window.decisions["online"][:, 1] == 2 + spare]

    model = ufls_dsl.loads(PLAIN, {"generator.cheap.initial_online": 1, "simulation.length": "6 h"})
    assert output(ufls_dsl.simulate(model, constraints=with_a_variable)) == pytest.approx([10] * 6)
    assert len(made) == 2  # the first window has no opening state


@pytest.mark.slow
@pytest.mark.parametrize("own_variables", [False, True])
def test_a_secured_fleet_of_single_units(own_variables):
    model = ufls_dsl.loads(
        SECURED, data={"units": pd.DataFrame({"n": list("abcde"), "at": range(5)})}
    )
    least = np.array([4, 2, 5, 2, 2])

    def enough(window):
        short = least[window.step] - cp.sum(window.decisions["online"], axis=1)
        return (cp.pos(short) if own_variables else short) <= 0

    run = ufls_dsl.simulate(model, constraints=enough)
    assert run.secure and run.steps.schedule.online.sum(axis=1).tolist() == [4, 2, 5, 2]


@pytest.mark.slow
def test_a_run_resumes_only_with_the_same_constraints(tmp_path):
    def stop(done, total):
        if done == 4:
            raise KeyboardInterrupt

    model = ufls_dsl.loads(PLAIN)
    ufls_dsl.simulate(model, tmp_path, constraints=two_dear, progress=stop)
    for other in (None, lambda window: window.decisions["online"][:, 1] >= 3):
        with pytest.raises(ufls_dsl.InputError, match=r"`constraints`.*are not the same"):
            ufls_dsl.simulate(model, tmp_path, resume=True, constraints=other)
    ufls_dsl.simulate(model, tmp_path, resume=True, constraints=two_dear)
    stored = open_folder(tmp_path)
    assert output(stored) == pytest.approx([10] * 8) and added.NOTE in stored.notes


@pytest.mark.slow
@pytest.mark.parametrize("impossible", [lambda w: w.decisions["online"] >= 9, lambda w: False])
def test_constraints_that_cannot_be_met_are_named(impossible):
    run = ufls_dsl.simulate(ufls_dsl.loads(PLAIN), constraints=impossible, on_infeasible="continue")
    assert run.status == "infeasible" and added.CONFLICT in run.notes[-1]


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (lambda w: None, "needs cvxpy constraints, but this is None"),
        (lambda w: w.decisions["online"], "needs cvxpy constraints"),
        (lambda w: ["online >= 2"], "needs a cvxpy constraint"),
        (lambda w: cp.norm(w.decisions["output_mw"][0]) <= 99, "not linear"),
    ],
)
def test_anything_else_is_refused(constraints, message):
    with pytest.raises(ufls_dsl.InputError, match=message):
        ufls_dsl.simulate(ufls_dsl.loads(PLAIN), constraints=constraints)
