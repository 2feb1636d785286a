import csv
import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ufls_dsl
from ufls_dsl.results.data.outcome import Shortfall
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.results.figures.documents import json_text, result_document, run_document
from ufls_dsl.results.figures.tables import tables
from ufls_dsl.results.folder.csv_text import csv_text


def strict(document):
    return json.loads(json_text(document), parse_constant=pytest.fail)


def flattened(node, prefix=""):
    for key, value in node.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}"


def test_the_keys_of_a_solve_are_fixed(result, snapshot):
    assert json_text(result_document(result)) == snapshot


def test_the_keys_of_a_summary_are_fixed(run, snapshot):
    assert sorted(flattened(strict(run_document(run)))) == snapshot


def test_a_solve_holds_its_figures(result):
    document = strict(result_document(result))
    assert (document["format"], document["secure"], document["gap"]) == (1, True, 4e-4)
    assert document["cost"]["total"] == 1111 * (1 + 0.75 * 2 + 0.25 * 3)
    root, low, _ = document["nodes"]
    assert (root["scenario"], low["scenario"], low["ufls_mw"]) == (None, 0, 5)
    assert repr(root["generators"]["diesel"]["online"]) == "4"
    assert root["storage"]["battery"]["output_mw"] == -10
    assert root["renewables"]["wind"] == {"output_mw": 50, "curtailed_mw": 10}
    assert root["contingencies"]["trip"]["response_mw"] == {"fast": 15, "slow": 8}
    assert root["prices"]["response_per_mw"] == {"fast": 3, "slow": 2}


def test_times_stay_distinct_when_the_clocks_go_back(result):
    times = [node["time"] for node in result_document(result)["nodes"]]
    assert times[:2] == ["2030-10-27T01:30:00+01:00", "2030-10-27T01:00:00+00:00"]
    assert tables(result).nodes["time"].diff()[1] == pd.Timedelta(minutes=30)


def test_a_relaxed_node_is_never_called_secure(result):
    result.verification.faults.secure[:] = True
    root, relaxed, _ = strict(result_document(result))["nodes"]
    assert (root["secure"], root["contingencies"]["trip"]["secure"]) == (True, True)
    assert (relaxed["secure"], relaxed["contingencies"]["trip"]["secure"]) == (None, None)
    assert tables(result).nodes["secure"].isna().tolist() == [False, True, True]


def test_nothing_is_secure_without_the_verifier(result):
    text = json_text(result_document(replace(result, verification=None)))
    assert '"secure": false' in text
    assert '"secure": true' not in text


def test_a_violation_marks_its_node(result):
    verification = replace(result.verification, violations=(Violation("balance", 0, "short"),))
    document = strict(result_document(replace(result, verification=verification)))
    assert (document["secure"], document["nodes"][0]["secure"]) == (False, False)
    assert document["violations"] == [{"check": "balance", "node": 0, "message": "short"}]


def test_infinity_becomes_null(result):
    result.verification.faults.required_inertia_mws[0] = np.inf
    short = Shortfall("nadir", "trip", np.int64(1), None, np.inf, "MWs", "no inertia is enough")
    document = strict(result_document(replace(result, gap=np.inf, shortfalls=(short,))))
    assert document["gap"] is None
    assert document["shortfalls"][0]["amount"] is None
    assert document["nodes"][0]["contingencies"]["trip"]["required_inertia_mws"] is None


def test_no_schedule(result, run):
    failed = replace(result, status="infeasible", schedule=None, verification=None, prices=None)
    document = strict(result_document(failed))
    assert (document["secure"], document["cost"], document["nodes"]) == (False, None, [])
    assert strict(run_document(replace(run, steps=None)))["secure"] is False
    with pytest.raises(ValueError, match="infeasible"):
        tables(failed)


def test_frames_have_the_keys_of_the_json(result):
    frames, document = tables(result), result_document(result)
    assert set(frames.nodes) == set(flattened(document["nodes"][0]))
    assert frames.nodes["generators.diesel.output_mw"].tolist() == [60, 70, 90]
    assert frames.cost.to_dict() == document["cost"]
    assert frames.prices["response_per_mw.slow"].tolist() == [2, 2, 2]
    assert frames.earnings.loc[("storage", "battery"), "response.fast"] == 45


def test_the_frames_of_a_run_mark_the_warm_up(run):
    frames = tables(replace(run, steps=replace(run.steps, prices=None)))
    assert frames.nodes.query("~warm_up")["cost.total"].sum() == frames.cost["total"] == 29997
    assert frames.nodes["scenario"].isna().all()
    assert (frames.prices, frames.earnings) == (None, None)


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+x", "'+x"),
        ("-x", "'-x"),
        ("@x", "'@x"),
        ("  =x", "'  =x"),
        ("a;=x", "a;'=x"),
        ('Ynys Môn, "north"', 'Ynys Môn, "north"'),
        ("2030-01-01T00:00:00+00:00", "2030-01-01T00:00:00+00:00"),
        (-300.5, "-300.5"),
        (np.float64(0.1) + 0.2, "0.30000000000000004"),
        (float("nan"), ""),
        (None, ""),
        (True, "true"),
    ],
)
def test_csv_cells(value, cell):
    assert list(csv.reader(io.StringIO(csv_text([[value, 1]])))) == [[cell, "1"]]


@pytest.mark.parametrize("gap", [float("nan"), float("inf"), 1e20])
def test_a_gap_with_no_bound_is_null(result, gap):
    assert result_document(replace(result, gap=gap))["gap"] is None


@pytest.mark.parametrize("names", [("cold", "mild"), ("007", "1e3")])
def test_the_names_of_scenarios_stay_text_in_a_frame(cases, names):
    text = (cases / "files" / "scenario_tables.ufls").read_text()
    for old, new in zip(("cold", "mild"), names, strict=True):
        text = text.replace(f"scenario {old}", f'scenario "{new}"')
    frames = ufls_dsl.tables(ufls_dsl.solve(ufls_dsl.loads(text), prices="fixed"))
    assert frames.nodes["scenario_name"].fillna("none").tolist() == ["none", *names]
    assert frames.cost["total"] == pytest.approx(1_000)
