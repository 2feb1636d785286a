import json
import os
from dataclasses import replace

import pytest

import ufls_dsl
from ufls_dsl.cli import compile_main
from ufls_dsl.results.data.outcome import Result


def test_without_report_nothing_is_solved(ufls, island, monkeypatch):
    monkeypatch.setattr(ufls_dsl, "solve", lambda *_, **__: pytest.fail("it solved"))
    done = ufls(island, entry=compile_main)
    assert done.code == 0
    assert done.out.startswith("Structure of island")
    assert done == ufls("compile", island)


def test_the_verdict_and_the_decision_come_first(ufls, cases):
    done = ufls("compile", cases / "one_hour.ufls", "--report")
    assert done.code == 0
    assert " SECURE " in done.out.splitlines()[0]
    assert done.out.split("\n\n")[1].startswith("Decision for now")
    assert "\x1b" not in done.out


@pytest.mark.slow
def test_options_reach_the_solver(ufls, cases):
    options = ["--solver", "scip", "--gap", "0.001%", "--time-limit", "10min"]
    done = ufls(
        "compile", cases / "one_hour.ufls", "--json", "--set", "ufls.policy=never", *options
    )
    assert (done.code, done.json["secure"], done.json["solver"]) == (0, True, "scip")
    assert done.json["cost"]["total"] == pytest.approx(753_755, rel=3e-5)


def test_prices(ufls, cases):
    prices = ufls("compile", "--prices", cases / "response_price.ufls", "--json").json["nodes"][0]
    assert prices["prices"]["energy_per_mwh"] == pytest.approx(18, abs=0.01)
    assert prices["prices"]["response_per_mw"]["primary"] == pytest.approx(1, abs=0.01)


def test_json_stays_clean_when_a_solver_prints(ufls, cases, monkeypatch):
    solve = ufls_dsl.solve

    def noisy(*arguments, **options):
        os.write(1, b"banner from C\n")
        print("banner from Python")
        return solve(*arguments, **options)

    monkeypatch.setattr(ufls_dsl, "solve", noisy)
    done = ufls("compile", cases / "response_price.ufls", "--json", "--report")
    assert done.json["status"] == "optimal"
    assert done.err.count("banner") == 2


@pytest.mark.slow
def test_out_keeps_the_results_for_report(ufls, cases, tmp_path):
    model, out = cases / "one_hour.ufls", tmp_path / "a [b]"
    first = ufls("compile", model, "--out", out)
    assert first.code == 0
    assert str(out / "report.html") in first.err
    stored = (out / "result.json").read_text()
    assert json.loads(stored)["secure"] is True

    (out / "report.html").unlink()
    again = ufls("report", out)
    assert (again.code, again.out) == (0, first.out)
    assert "one_hour" in (out / "report.html").read_text("utf-8")

    refused = ufls("compile", model, "--out", out)
    assert (refused.code, refused.out) == (2, "")
    assert "already holds results" in refused.err
    assert (out / "result.json").read_text() == stored


def test_a_result_that_cannot_be_saved_is_still_shown(ufls, cases, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("ufls_dsl.cli.compile_command.save_result", full_disk)
    done = ufls("compile", cases / "response_price.ufls", "--json", "--out", tmp_path)
    assert (done.code, done.json["secure"]) == (2, True)
    assert "No space left on device" in done.err


def test_export(ufls, island, tmp_path):
    done = ufls("compile", island, "--export", tmp_path / "island.lp")
    assert done.code == 0
    assert (tmp_path / "island.lp").stat().st_size > 1000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--gap", "0.5"], "┌─ --gap:1:1\n1 │ 0.5\n  │ ^^^"),
        (["--time-limit", "60"], "did you mean `60 s`"),
        (["--set", "generator.disel.units=3"], "did you mean `diesel`"),
        (["--report", "--solver", "nonesuch"], "┌─ --solver:1:1\n1 │ nonesuch"),
        (["--out", "{file}/results"], "file"),
        (["--export", "{file}/problem.lp"], "file"),
        (["--export", "{file}"], "file"),
    ],
)
def test_bad_input_exits_2(ufls, island, tmp_path, words, complaint):
    file = tmp_path / "file.ufls"
    file.write_text("# mine")
    done = ufls("compile", island, *(word.format(file=file) for word in words))
    assert (done.code, done.out, file.read_text()) == (2, "", "# mine")
    assert complaint in done.err


def test_a_path_prints_as_text(ufls):
    done = ufls("compile", "[bold]a[/]\x1b[2J.ufls")
    assert done.code == 2
    assert r"[bold]a[/]\x1b[2J.ufls" in done.err


@pytest.mark.slow
def test_infeasible_exits_3_and_names_the_limit(ufls, island):
    words = ("compile", island, "--set", "system.max_rocof=0.5 Hz/s", "--solver", "highs")
    done = ufls(*words, "--report")
    assert done.code == 3
    assert "INFEASIBLE" in done.out
    assert "RoCoF for diesel_trip" in done.out
    done = ufls(*words, "--json")
    assert (done.code, done.json["status"], done.json["secure"]) == (3, "infeasible", False)


def test_no_answer_exits_4(ufls, island, monkeypatch):
    result = Result(ufls_dsl.load(island), "no_solution", "scip", "timelimit", None, 1.0)
    monkeypatch.setattr(ufls_dsl, "solve", lambda *_, **__: result)
    done = ufls("compile", island, "--report")
    assert done.code == 4
    assert "The search gave no schedule (timelimit)." in done.out


@pytest.mark.slow
def test_a_schedule_that_fails_verification_exits_5(ufls, cases, monkeypatch):
    good = ufls_dsl.solve(ufls_dsl.load(cases / "one_hour.ufls"))
    schedule = replace(good.schedule, response_mw=good.schedule.response_mw / 2)
    bad = replace(good, schedule=schedule, verification=ufls_dsl.verify(good.model, schedule))
    monkeypatch.setattr(ufls_dsl, "solve", lambda *_, **__: bad)
    done = ufls("compile", cases / "one_hour.ufls", "--report")
    assert done.code == 5
    assert "NOT SECURE" in done.out.splitlines()[0]
    assert done.out.split("\n\n")[1].startswith("Violations")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "code", "message"),
    [(KeyboardInterrupt, 130, "Interrupted."), (MemoryError, 4, "not enough memory")],
)
def test_a_solve_that_is_cut_short(ufls, island, monkeypatch, stop, code, message):
    def solve(*_, **__):
        raise stop

    monkeypatch.setattr(ufls_dsl, "solve", solve)
    done = ufls("compile", island, "--json")
    assert (done.code, done.out) == (code, "")
    assert message in done.err


@pytest.mark.slow
def test_verbose_and_the_json_say_which_parts_and_solvers_ran(ufls, cases):
    model, direct = cases / "one_hour.ufls", ("--set", "solve.method=direct")
    table = ufls("compile", model, "--verbose").out.split("\n\nSearch\n")[1]
    assert "linear relaxation" in table and "best" in table
    searched = ufls("compile", model, "--json", "--solver", "scip").json["search"]
    assert {part["solver"] for part in searched} == {"highs", None}
    whole = ufls("compile", model, "--json", *direct).json["search"][-1]
    assert (whole["kind"], whole["solver"], whole["gave_bound"]) == ("solver", "scip", True)


@pytest.mark.slow
def test_with_no_answer_the_report_says_what_to_try(ufls, island):
    done = ufls("compile", island, "--report", "--time-limit", "0.000001s")
    assert done.code == 4
    assert "Try a longer --time-limit, such as 60s" in done.out
