"""The compiler's table of assets and its numeric twin are written apart, and must agree."""

from dataclasses import fields

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.compiler.assembly import BUILDERS
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.reports.plant import LOOKS
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.operation import OPERATIONS
from ufls_dsl.verifier.checks import PLANT_CHECKS

# It needs a block of every kind.
MODEL = """
system s { frequency = 50 Hz; reserve = 5 MW }
demand { power = [30, 190, 90] MW }
service r { delivery = 5 s }
interconnector link {
    import_limit = [20, 15, 10] MW; export_limit = 7 MW; price = 30 EUR/MWh
    provides r up to 1 MW
}
renewable wind { available = [90, 10, 40] MW; min_output = 3 MW }
provider mass { inertia = 900 MWs; provides r up to 2 MW }
storage pond { energy = 40 MWh; power = 12 MW; charge_power = 8 MW }
generator gas {
    units = 4; capacity = 50 MW; min_output = 10 MW; inertia = 5 s
    marginal_cost = 60 EUR/MWh; no_load_cost = 9 EUR/h; provides r up to 3 MW
}
"""


@pytest.fixture(scope="module")
def solved():
    compiled = ufls_dsl.compile(ufls_dsl.loads(MODEL))
    result = ufls_dsl.solve(compiled)
    assert result.secure
    return compiled._core.fleet, AssetTable(result.model, result.schedule), compiled.base_mw


def value(expression):
    return getattr(expression, "value", expression)


@pytest.mark.parametrize("table", [BUILDERS, OPERATIONS, PLANT_CHECKS, LOOKS])
def test_each_layer_has_every_kind(table):
    assert table.keys() == PLANT_KINDS.keys()


def test_assets_are_in_the_order_of_stored_offers():
    model = ufls_dsl.loads(MODEL)
    assets = model.assets
    assert assets.names == ["gas", "pond", "mass", "wind", "link"]
    assert [assets.names[at] for at in assets.of_offer] == [o.owner_name for o in model.offers]
    assert assets.synthetic.tolist() == [1, 3]
    assert assets.incidence.tolist() == [[1]] * 5


@pytest.mark.parametrize("kind", PLANT_KINDS.values(), ids=PLANT_KINDS)
def test_the_two_tables_agree(solved, kind):
    fleet, table, base_mw = solved
    plant, operation = fleet.plant[kind.name], table.by_kind[kind.name]
    assert plant.decisions.keys() == set(kind.arrays) <= {each.name for each in fields(Schedule)}
    assert plant.quantities.keys() == operation.quantities.keys() == kind.quantities.keys()
    for name, expected in operation.quantities.items():
        assert value(fleet.quantity(kind.name, name)) == pytest.approx(expected, abs=1e-5)
    for name in ("power", "headroom", "footroom") if kind.has_power else ("power",):
        expected = getattr(operation, f"{name}_mw")
        assert value(getattr(plant, name)) * base_mw == pytest.approx(expected, abs=1e-5)


def test_the_bus_has_the_power_and_inertia_of_every_asset(solved):
    fleet, table, base_mw = solved
    assert value(fleet.by_bus("power")) * base_mw == pytest.approx(np.array([[30], [190], [90]]))
    inertia = table.schedule.online[:, 0] * 250 + 900
    assert value(fleet.total("inertia")) * base_mw == pytest.approx(inertia)
    assert table.inertia_mws.sum(axis=1) == pytest.approx(inertia)
