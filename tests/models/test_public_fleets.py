"""A short model that reads a public fleet's own files is the model that lists every figure."""

from pathlib import Path

import pytest

import ufls_dsl


def figures(model, steps, prefix=""):
    """Every value by its path, with series cut to `steps`. The names of trips are not compared."""
    found = {path: series.at(0, steps).tolist() for path, series in model.named_series().items()}
    found |= model.model_dump(
        exclude={
            "demand_mw": True,
            "sources": True,
            "horizon": {"start"},
            "renewables": {"__all__": {"available_mw"}},
            "contingencies": {"__all__": {"name"}},
        }
    )

    def flatten(path, value):
        if isinstance(value, dict | list | tuple):
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                yield from flatten(f"{path}.{key}", item)
        else:
            is_unit = ".trips." in path or path.endswith(".name")
            yield path, value.removeprefix(prefix) if is_unit else value

    return dict(flatten("", found))


@pytest.mark.slow
def test_rts_gmlc(models, shared_data):
    folder, short = shared_data / "rts_gmlc", models / "rts_gmlc.ufls"
    model = ufls_dsl.load(short, [f"let.folder='{folder.as_posix()}'", "let.ending='.csv.gz'"])
    ours = figures(model, 24)
    theirs = figures(ufls_dsl.load(folder / "april_day.ufls", ["solve.gap=2 %"]), 24, prefix="g")
    assert len(short.read_text().splitlines()) < 50
    assert len(model.generators) == 73 and not model.warnings
    # The long file gives series and start-up costs to one decimal place.
    coarse = {
        path for path in theirs if "power." in path or "available." in path or "startup_c" in path
    }
    assert ours.keys() == theirs.keys()
    for path, value in theirs.items():
        assert ours[path] == pytest.approx(value, abs=0.0501 if path in coarse else 1e-4), path


@pytest.mark.parametrize(
    ("long", "days"), [("summer_day", ["d4"]), ("summer_week", [f"d{n}" for n in range(1, 8)])]
)
def test_la_palma(shared_data, long, days):
    folder, short = shared_data / "la_palma", Path(__file__).with_name("la_palma.ufls")
    model = ufls_dsl.load(short, [f"let.folder='{folder.as_posix()}'", f"let.days={days}"])
    theirs = figures(ufls_dsl.load(folder / f"{long}.ufls"), 24 * len(days))
    assert len(short.read_text().splitlines()) < 50
    assert len(model.demand_mw.values) == 24 * len(days) and not model.warnings
    assert figures(model, 24 * len(days)) == pytest.approx(theirs, abs=0.0051)
