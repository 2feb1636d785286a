"""A table is read however it was saved, and no row or figure is lost in silence."""

import openpyxl
import pytest

import ufls_dsl

FLEET = """for u in table("units") {
    generator (u.name) { capacity = u.size MW; min_output = u.least % * u.size MW }
}"""
EXPECTED = [("a", 1200.5, 600.25), ("b", 80, 0)]


@pytest.fixture
def units(load, tmp_path):
    def units(text=None, encoding="utf-8"):
        if text is not None:
            (tmp_path / "units").write_text(text, encoding)
        model = load(FLEET)
        return [(one.name, one.capacity_mw, one.min_output_mw) for one in model.generators[1:]]

    return units


@pytest.mark.parametrize(
    "text",
    [
        "name;size;least\na;1.200,5;50\nb;80;\n",
        'Fleet, 2030, draft\n\n Name ,SIZE (MW),Least\n\na,"1,200.5",50\n# c,5,5\nb,80,\n',
        "name,size,least\n,MW,%\na,1200.5,50\nb,80,\n",
        "name\tsize\tleast\na\t1200.5 MW\t50 %\nb\t80 MW\t\n",
        "# name,size,least\na,1200.5,50\nb,80,\n",
        "name,size,least,\na,1200.5,50,\nname,size,least,\nb,80,,\n",
        "name,size,least\na,1200.5,50\nb,80,\nTotal fleet,1280.5,\n\nSource: the operator\n",
        "built,name,size,least\n2001-05-01,a,1200.5,50\n,b,80,\n",
    ],
)
def test_layouts(units, text):
    assert units(text) == units(text, "utf-16") == EXPECTED


@pytest.mark.parametrize("name", ["#2", "Max Planck", "Total Energies", "NA", "2030-01-01"])
def test_a_unit_with_an_odd_name_is_kept(units, name):
    assert units(f"name,size,least\na,1,\nb,2,\n{name},7,\n")[2:] == [(name, 7, 0)]


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("a,1,5\nb,2\n", "row 3: there are 2 cells for 3 columns"),
        ("a,1,200,\nb,2,\nc,3,\n", "row 2: there are 4 cells for 3 columns"),
        ("a,1,5\nb,tbc,\n", "the text `tbc`"),
        ("a,n/a,\nb,1,5\n", "the text `n/a`"),
        ("a,1,5\nb,,\n", "this cell is blank"),
        ("a,1 kW,5\nb,2 kW,5\n", "in kW, not in MW"),
        ('a,"1,200",5\nb,2,5\n', "decimal mark or a thousands separator"),
    ],
)
def test_what_is_doubtful_is_refused(errors, tmp_path, rows, problem):
    (tmp_path / "units").write_text("name,size,least\n" + rows)
    assert problem in errors(FLEET)[0]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in (["name", "size", "least"], *rows):
        book.active.append(row)
    return book


def test_a_workbook_is_read_as_it_is_shown(units, tmp_path):
    book = workbook([101, 80, 0.25], [102, None, 0.5])
    book.active["C2"].number_format = book.active["C3"].number_format = "0%"
    book.active.merge_cells("B2:B3")
    book.save(tmp_path / "units")
    assert units() == [("101", 80, 20), ("102", 80, 40)]


def test_a_formula_with_no_result_is_not_a_blank(errors, tmp_path):
    workbook(["a", 80, "=5*5"], ["b", 80, 5]).save(tmp_path / "units")
    assert errors(FLEET) == ["units, cell C2: the formula `=5*5` has never been calculated"]


def test_spaces_that_cannot_be_seen_do_not_change_a_name(units):
    assert units("name,size,least\nQuay\u00a0 One\u200b,1,\n") == [("Quay One", 1, 0)]


def test_a_price_is_held_to_the_unit_in_its_header(load, errors, tmp_path):
    (tmp_path / "units").write_text("name,Cost (£/kWh)\na,0.05\n", "utf-8")
    text = 'for u in table("units") { update generator gas { marginal_cost = u.cost GBP/kWh } }'
    assert load(text).generators[0].marginal_cost_per_mwh == 50
    assert errors(text.replace("kWh", "MWh")) == [
        "the table gives this column in GBP/kWh, not in GBP/MWh"
    ]


def test_a_table_of_words_only(cases):
    result = ufls_dsl.solve(ufls_dsl.load(cases / "files" / "words_only.ufls"))
    assert [one.name for one in result.model.generators] == [
        "Quay Block 1 East",
        "Hill Block 2 West",
    ]
    assert result.schedule.total_cost == pytest.approx(150)


@pytest.mark.parametrize(
    "text",
    [
        *(f"name{mark}fuel\nQuay 1{mark}gas\nMill 2 West{mark}oil\n" for mark in ",;\t|"),
        "name\nQuay 1\nMill 2 West\n",
        "Stations of the isle\n\nname\nQuay 1\nMill 2 West\n",
        "Stations in 2030\nname,fuel\nQuay 1,gas\nMill 2 West,oil\n",
        "name,fuel\nQuay 1,gas; oil\nMill 2 West,oil; coal\n",
        "name,rating\nQuay 1,about 5 MW\nMill 2 West,n/a\n",
    ],
)
def test_names_with_numbers_are_not_split_at_spaces(load, tmp_path, text):
    (tmp_path / "units").write_text(text)
    model = load('for u in table("units") { generator (u.name) { capacity = 1 MW } }')
    assert [one.name for one in model.generators[1:]] == ["Quay 1", "Mill 2 West"]


def test_a_table_that_is_split_at_spaces(units):
    assert units("name  size    least\na     1200.5  50\nb     80      0\n") == EXPECTED


def test_full_width_letters_and_brackets(load, tmp_path):
    (tmp_path / "units").write_text("name,fuel,size（MW）\na,ｇａｓ,5\nb,oil,6\n", "utf-8")
    loop = """for u in table("units") where u.fuel == "gas" {
        generator (u.name) { capacity = u.size MW }
    }"""
    assert [one.capacity_mw for one in load(loop).generators[1:]] == [5]
