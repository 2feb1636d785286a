import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import ReadOptions, SeriesReader


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read a column from it. `home` is the horizon's zone."""

    def read(content, home="UTC", **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return SeriesReader(home).read(path, ReadOptions(**options))

    return read


@pytest.fixture
def hourly(read):
    """The start, as text in UTC, and the hourly means of a file that has no faults."""

    def hourly(content, **options):
        column = read(content, **options)
        series = column.on_grid(None, 1.0)
        assert series.faults == ()
        return column.start and f"{column.start:%Y-%m-%d %H:%M:%S}", series.values.tolist()

    return hourly


@pytest.fixture
def refusal(read):
    """The message and the hint with which a file is refused."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options).on_grid(None, 1.0)
        (diagnostic,) = caught.value.diagnostics
        return f"{diagnostic.message}\n{diagnostic.hint}"

    return refusal
