"""The public benchmark cases, and the how-to in docs/how-to/import-a-pglib-case.md."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import ufls_dsl
from benchmarks.egret_cases import RECORDED_OPTIMA
from ufls_dsl.cli import main
from ufls_dsl.importers.pglib import import_pglib
from ufls_dsl.results.folder.storing import open_folder

PAGE = Path(__file__).resolve().parents[2] / "docs" / "how-to" / "import-a-pglib-case.md"


@pytest.mark.slow
@pytest.mark.parametrize("name", RECORDED_OPTIMA)
def test_egret_case_reaches_its_recorded_optimum(shared_data, tmp_path, name):
    import_pglib(shared_data / "uc" / f"{name}.json", tmp_path / "case.ufls")
    result = ufls_dsl.solve(ufls_dsl.load(tmp_path / "case.ufls", ["solve.gap=0.01 %"]))
    assert (result.status, result.solver, result.secure) == ("optimal", "highs", True)
    assert result.schedule.total_cost == pytest.approx(RECORDED_OPTIMA[name], rel=1e-4)
    # A cost below the optimum would mean a missing constraint.
    assert result.schedule.total_cost >= RECORDED_OPTIMA[name] * (1 - 1e-7)


@pytest.mark.slow
def test_how_to_secures_rts_gmlc(shared_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("rts_gmlc_2020-07-06.json", "rts_gmlc_gen.csv"):
        shutil.copyfile(shared_data / "uc" / name, name)
    how_to = PAGE.read_text(encoding="utf-8")
    blocks = [code for _, code in re.findall(r"```(\w+).*?\n(.*?)```", how_to, re.S)]
    import_command, dynamics, model, solve_commands = blocks

    assert main(shlex.split(import_command)[1:]) == 0
    Path("rts_dynamics.ufls").write_text(dynamics)
    Path("rts_secure.ufls").write_text(model)
    results = []
    for at, command in enumerate(solve_commands.splitlines()):
        assert main(["compile", *shlex.split(command)[1:], "--out", f"out{at}"]) == 0
        results.append(open_folder(Path(f"out{at}")))
    shedding, never = results
    assert shedding.secure and never.secure
    assert len(shedding.model.generators) == 73 and shedding.schedule.armed.any()
    assert shedding.schedule.total_cost < never.schedule.total_cost
