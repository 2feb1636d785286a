from pathlib import Path

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import load_studies, parse_model

BASE = (Path(__file__).parent / "mistakes" / "parts" / "base.ufls").read_text()


@pytest.fixture
def load(tmp_path):
    """Load a small model with `text` added. Its data files are looked for in `tmp_path`."""

    def load(text="", *overrides):
        return parse_model(BASE + text, overrides, path=tmp_path / "model.ufls")

    return load


@pytest.fixture
def errors(load):
    """The messages with which `load` refuses a model."""

    def errors(text="", *overrides):
        with pytest.raises(InputError) as caught:
            load(text, *overrides)
        return [diagnostic.message for diagnostic in caught.value.diagnostics]

    return errors


@pytest.fixture
def studies(tmp_path):
    def studies(text, *overrides):
        (tmp_path / "study.ufls").write_text(BASE + text)
        return load_studies(tmp_path / "study.ufls", overrides)

    return studies


@pytest.fixture
def write_series(tmp_path):
    """Write hourly values to a CSV file, in the column `value`."""

    def write_series(name, values, first_hour=0):
        rows = [
            f"2030-01-{1 + hour // 24:02d} {hour % 24:02d}:00,{value}"
            for hour, value in enumerate(values, first_hour)
        ]
        (tmp_path / name).write_text("\n".join(["time,value", *rows]) + "\n")
        return f'csv("{name}", column = "value", unit = MW)'

    return write_series
