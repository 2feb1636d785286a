"""Packed files, and the sum of several columns."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from ufls_dsl.series import ReadOptions, SeriesReader, cells

PLANTS = "Year,Month,Day,Hour,wind_a,wind_b,sun\n2030,1,13,0,1,10,100\n2030,1,13,1,2,20,200\n"


def zipped(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return saved.getvalue()


PACKED = {
    "gzip": gzip.compress(PLANTS.encode("utf-16")),
    "zip": zipped({"d/": "", "d/a.csv": PLANTS, "__MACOSX/d/._a.csv": "?", "README.txt": "?"}),
}


@pytest.mark.parametrize("kind", PACKED)
def test_packed_file_reads_as_the_plain_one(hourly, kind):
    assert hourly(PACKED[kind], column="sun") == ("2030-01-13 00:00:00", [100, 200])


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_limit_holds_for_the_unpacked_size(refusal, monkeypatch, pack):
    monkeypatch.setattr(cells, "MAX_FILE_BYTES", 1000)
    assert "unpacks to more than the limit" in refusal(pack(b"1\n" * 1000))


def test_member_picks_among_several_files(hourly, refusal):
    content = zipped({"a.csv": "x\n1\n2\n", "more/b.csv": "x\n3\n4\n"})
    assert "set `member` to one of `a.csv`, `more/b.csv`" in refusal(content)
    assert "holds no file `c.csv`" in refusal(content, member="c.csv")
    assert hourly(content, member="b.csv") == (None, [3, 4])


@pytest.mark.parametrize(
    "content, options, expected",
    [
        (PACKED["gzip"][:-9], {}, "cannot be unpacked"),
        (gzip.compress(PACKED["gzip"]), {}, "an archive inside an archive"),
        (zipped({}), {}, "holds no files"),
        (PLANTS, {"member": "a.csv"}, "not a zip archive"),
        (PLANTS, {"sum": "all", "column": "sun"}, "both say what to read"),
        (PLANTS, {"sum": ()}, "names no columns"),
        (PLANTS, {"sum": "hydro*"}, "has no column `hydro*`"),
        (PLANTS, {"sum": ("sun", "Hour")}, "holds its times"),
        (PLANTS, {"sum": "all", "time": False}, "column `Year`"),
        (PLANTS.replace("sun", "Wind total"), {"sum": "all"}, "column `Wind total`"),
        (",a,b\n0,5,6\n1,7,8\n", {"sum": "all"}, "a row's number"),
        ("a [MW],b [kW]\n5,6\n7,8\n", {"sum": "all"}, "different units"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusal_names_the_cause(refusal, content, options, expected):
    assert expected in refusal(content, **options)


@pytest.mark.parametrize(
    "columns, first",
    [("all", 111), ("WIND_*", 11), (("sun", 5), 101), (("wind*", "wind_a"), 11), ("sun", 100)],
)
def test_sum(hourly, columns, first):
    assert hourly(PLANTS, sum=columns) == ("2030-01-13 00:00:00", [first, 2 * first])


def test_fault_in_a_sum_names_its_column_and_is_filled_alone(read, hourly):
    content = PLANTS.replace(",20,", ",n/e,")
    (fault,) = read(content, sum="all").on_grid(None, 1).faults
    assert fault.first == 1 and "row 3, column `wind_b`" in fault.message
    assert hourly(content, sum="all", fill="zero")[1] == [111, 202]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hydro", "pv", "regional_Load", "rtpv", "wind"])
def test_rts_gmlc_files_as_downloaded(shared_data, name):
    path = shared_data / "rts_gmlc" / f"DAY_AHEAD_{name}.csv.gz"
    column = SeriesReader().read(path, ReadOptions(sum="all"))
    assert f"{column.start:%F %R}" == "2020-01-01 00:00"
    expected = pd.read_csv(path).iloc[:, 4:].sum(axis=1)
    np.testing.assert_allclose(column.on_grid(None, 1).values, expected)
