"""Reports speak of links and stores as they do of generators."""

import ufls_dsl
from ufls_dsl.reports.blocks import PAGE, blocks_in
from ufls_dsl.reports.sections.decision import PlantNow, _most_important
from ufls_dsl.reports.sections.sheet import sheet_section
from ufls_dsl.reports.verdicts import solve_verdict
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.sheet import sheet_of

LINKED = """
system s { frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 1 Hz/s }
service p { delivery = 1 s }
demand { power = [100, 100] MW }
generator g { capacity = 200 MW; marginal_cost = 50 EUR/MWh; inertia = 5 s }
provider v { provides p up to 100 MW }
interconnector f { import_limit = 99 MW; export_limit = 9 MW; price = [1, 99] EUR/MWh }
contingency c { trips = f; secures = fall }
"""


def test_a_link_that_imports_and_then_exports():
    result = ufls_dsl.solve(ufls_dsl.loads(LINKED))
    assert "At the rest, no contingency can lower the frequency." in solve_verdict(result).detail
    section = sheet_section(sheet_of(Period.of(result)))
    grid, *_ = blocks_in(section.parts, PAGE)
    outlined = {row.label: row.outlined for row in grid.rows}
    assert (outlined["f"], outlined["g"]) == ([0], [])


def test_a_small_store_that_holds_a_service_is_listed_in_a_large_fleet():
    fleet = [PlantNow(f"g{n}", 100.0, response_mw={0: 10.0}) for n in range(20)]
    shown = _most_important([*fleet, PlantNow("battery", 0.0, response_mw={1: 5.0})])
    assert (len(shown), shown[-1].name) == (15, "battery")
