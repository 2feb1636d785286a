"""Every shipped model's reports agree with themselves, with each other and with the verifier.

Each expected figure is worked out from the JSON's nodes, so any schedule will do.
"""

import re
from pathlib import Path

import pytest

import ufls_dsl
from tests.reports.readers import NUMBER, contradictions, figure, in_terminal, on_page, prose
from ufls_dsl.language import load_studies
from ufls_dsl.reports.html import write_run_report, write_solve_report, write_study_report
from ufls_dsl.reports.terminal.reports import run_report, solve_report, study_report
from ufls_dsl.results.figures.documents import result_document
from ufls_dsl.studies import run_study

MODELS = Path(__file__).parents[2] / "models"
NOT_SCHEDULED = {"gb_fleet", "gb_august_2019"}  # plant for others to include, and an event
NAMES = sorted({path.stem for path in MODELS.glob("*.ufls")} - NOT_SCHEDULED)
LIMITS = "nadir|RoCoF|steady state|next relay|zenith|settling|overshoot"
QUICK = ["horizon.length=2 h", "solve.gap=20 %"]


@pytest.fixture
def shipped(request):
    def load(name, *overrides):
        if name in ("gb2030_neso", "rts_gmlc"):
            data = request.getfixturevalue("shared_data").as_posix()
            neso = [f'let.neso_file="{next(Path(data).glob("neso/demanddata_2023*")).as_posix()}"']
            rts = [f'let.folder="{data}/rts_gmlc"', 'let.ending=".csv.gz"']
            overrides += tuple(neso if name == "gb2030_neso" else rts)
        return ufls_dsl.load(MODELS / f"{name}.ufls", [*QUICK, *overrides])

    return load


def assert_agree(outcome, terminal, page):
    model, nodes = outcome.model, ufls_dsl.tables(outcome).nodes
    nodes = nodes[nodes["whole_units"]]

    def faults(key):
        return nodes[[f"contingencies.{each.name}.{key}" for each in model.contingencies]]

    shed, lowest = faults("shed_mw").fillna(0), faults("nadir_hz").min().min()
    assert outcome.secure
    for text in (terminal, page):
        assert contradictions(text) == []
        assert ("approximate. The search simplifies" in prose(text)) == model.has_dynamics
        assert ("no load damping" in prose(text)) != model.has_dynamics
        if shed.any().any():
            most = figure("would shed up to # [MG]W", text)
            assert most == pytest.approx(shed.max().max(), rel=1e-3)
            assert figure("of load at # of", text) == shed.any(axis=1).sum()
            assert "Without UFLS" in prose(text)
        else:
            assert ("No trip would shed load" in prose(text)) == bool(model.tiers)

        spare = figure("The worst fault has # % to spare", text)
        inertia_used = (faults("required_inertia_mws").values / faults("inertia_mws").values).max()
        assert 0 <= spare <= max(100 * (1 - inertia_used), 0) + 0.1
        used = [float(share) for share in re.findall(rf"{NUMBER} %  +(?:{LIMITS})", text)]
        assert max(used) == pytest.approx(100 - spare, abs=0.11)

        hertz = [float(hz) for hz in re.findall(r"\b([45]\d\.\d{3}) Hz(?!/)", text)]
        floor = round(model.system.frequency_hz - model.system.max_deviation_hz, 3)
        assert round(lowest, 3) in hertz
        assert all(hz >= round(lowest, 3) or hz == floor for hz in hertz)
    assert figure("Lowest nadir # Hz", page) == round(lowest, 3)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_solve(shipped, name, tmp_path):
    compiled = ufls_dsl.compile(shipped(name))
    result = ufls_dsl.solve(compiled, prices="fixed")
    write_solve_report(result, compiled.structure(), tmp_path / "r.html")
    terminal, page = in_terminal(solve_report(result)), on_page(tmp_path / "r.html")
    assert_agree(result, terminal, page)

    document, first_screen = result_document(result), "\n".join(terminal.splitlines()[:24])
    total = pytest.approx(document["cost"]["total"], abs=0.51)
    assert figure("[Cc]ost # [A-Z]{3}, gap", first_screen) == total
    assert figure("Expected cost #", page) == total
    assert "to spare" in first_screen and "Decision for now" in first_screen
    uplift = sum(max(plant["cost"] - plant["total"], 0) for plant in document["earnings"])
    for text in (terminal, page):
        assert figure("gap # %", text) == pytest.approx(100 * document["gap"], abs=1e-3)
        assert figure("over the period: #", text) == pytest.approx(uplift, abs=0.51)
        assert figure("Total #", text.partition("Expected UFLS")[2]) == total


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gb2030", "ireland", "island_dynamics", "island_units"])
def test_a_simulation(shipped, name, tmp_path):
    run = ufls_dsl.simulate(shipped(name, "horizon.length=1 h", "simulation.length=1 h"))
    write_run_report(run, tmp_path / "r.html")
    assert_agree(run, in_terminal(run_report(run)), on_page(tmp_path / "r.html"))


@pytest.mark.slow
def test_a_study(tmp_path):
    (tmp_path / "s.ufls").write_text(f"""
        include "{(MODELS / "island.ufls").as_posix()}"
        update horizon {{ length = 1 h }}
        study s {{
            case never {{ ufls.policy = never }}
            case chords {{ solve.method = direct }}
            baseline = never
            length = 2 h
        }}
    """)
    comparison = run_study(load_studies(tmp_path / "s.ufls"), tmp_path / "out", jobs=1)
    write_study_report(comparison, tmp_path / "r.html")
    never, chords = (case.figures for case in comparison.cases)
    assert never.shedding is None and chords.shedding.nodes == chords.shedding_steps["diesel_trip"]
    least = min(each.worst_trip.spare for each in (never, chords))
    for text in (in_terminal(study_report(comparison)), on_page(tmp_path / "r.html")):
        assert contradictions(text) == []
        assert figure("shed up to # MW of load in 1 of 2 cases", text) == chords.shedding.most_mw
        assert figure("has # % to spare", text) == pytest.approx(100 * least, abs=0.051)
        assert "In 1 of 2 cases the gap is approximate. The solver was given" in prose(text)


@pytest.mark.parametrize(
    "said",
    [
        "Nadir  49.200 Hz  49.200 Hz  collapse",
        "Inertia left  89 GWs  89 GWs  -0.08 MWs",
        "gap 1.746 % (highs: Optimal in 6.2 s)",
        "Worst conservativeness 0.74 % ... and 0.00 % at worst",
        "Margin  -0.000  00:00",
    ],
)
def test_a_contradiction_is_found(said):
    assert len(contradictions(said)) == 1
