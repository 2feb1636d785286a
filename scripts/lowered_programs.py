"""Check that a change to the compiler leaves every program as it was. Nothing is solved.

    PYTHONPATH=OLD_CHECKOUT python scripts/lowered_programs.py record before.npz
    PYTHONPATH=. python scripts/lowered_programs.py record after.npz
    python scripts/lowered_programs.py compare before.npz after.npz

Each column gets a weight from its name. A row is then summed up by its bounds and its weighted
entries, and the sums are sorted, so the order of rows and columns does not matter.
"""

import re
import sys
import zlib
from pathlib import Path

import numpy as np

SEEDS = 12
NOT_SCHEDULED = ("gb_fleet", "gb_august_2019")
SHORT = ["horizon.length=4 h"]
# How the nadir is stated, whether data are parameters, and whether limits have slacks.
FORMS = {
    "open": ("open", False, False),
    "direct": ("cones", False, False),
    "rolling": ("open", True, False),
    "elastic": ("open", False, True),
}
# Added to a random model with dynamics, so that every kind of plant gives all that it can.
EVERY_KIND = """
update system { max_rocof = 2 Hz/s; rocof_window = 0.5 s; max_rise = 1 Hz }
horizon { length = 1 h }
service governor { droop = 4 %; lag = 2 s; direction = both; sustain = 15 min }
update storage battery { inertia = 4 s; charge_power = 2 MW; provides governor up to 2 MW }
update renewable wind { inertia = 2 s; min_output = 1 MW; provides governor up to 3 MW }
update generator g1 { min_output = [2, 3] MW; provides governor up to 3 MW }
renewable sun { available = [9, 4] MW; provides governor up to 1 MW }
provider flywheel { inertia = 30 MWs; provides governor up to [2, 1] MW }
interconnector link {
    import_limit = [6, 5] MW; export_limit = 4 MW; price = 70 EUR/MWh
    provides governor up to 2 MW
}
contingency others { trips = each [link, wind, sun] }
contingency pair { trips = [g1, link] }
rule held { require service.governor.response + storage.battery.output >= 1 MW }
rule spare { require sum(renewable.curtailed) + interconnector.link.flow <= 90 MW }
rule spinning { require sum(generator.inertia) + system.inertia >= 10 MWs }
"""


def models():
    import ufls_dsl
    from tests.search.random_dynamics import random_margins, random_text
    from tests.search.random_systems import random_system

    for path in sorted((Path(__file__).parents[1] / "models").glob("*.ufls")):
        if path.stem not in NOT_SCHEDULED:
            try:
                yield path.stem, ufls_dsl.load(path, SHORT)
            except ufls_dsl.InputError as error:  # its data may need a download
                print(f"{path.stem} is left out: {error.diagnostics[0].message}")
    for seed in range(SEEDS):
        margins = random_margins(np.random.default_rng(seed)) * (seed % 2)
        yield f"system {seed}", ufls_dsl.loads(f"{random_system(seed)}\n{margins}")
        more = EVERY_KIND * (seed % 3 == 0)
        yield f"dynamics {seed}", ufls_dsl.loads(f"{random_text(seed)}\n{margins}\n{more}")


def lowerings(model):
    from ufls_dsl.compiler.compilation import Compilation, Core
    from ufls_dsl.compiler.formulation import Form
    from ufls_dsl.scenarios.outlook import Outlook, scenario_tree, whole_steps
    from ufls_dsl.scenarios.state import initial_state
    from ufls_dsl.scheduling.session import Session
    from ufls_dsl.solvers.back_ends import back_end

    for form, (nadir, rolling, elastic) in FORMS.items():
        # A rolling window relaxes all but its first step, so that the look-ahead is covered too.
        whole = 1 if rolling else whole_steps(model, model.solve.integer_window_h)
        tree = scenario_tree(model, model.horizon.steps, whole)
        window = Outlook(model).window(tree, 0, initial_state(model))
        # Dynamics have no closed form, so a direct solve leaves their nadirs open too.
        nadir = "open" if model.needs_simulated_cuts else nadir
        compilation = Compilation(Core(model, window, Form(rolling, elastic)), nadir)
        session = Session(compilation, back_end(model.solve, "highs"), priced=form == "direct")
        yield form, session.lowering, session.program(window)


def summary(lowering, program):
    """Arrays that change with any coefficient, bound or readout, but not with their order."""
    # Variables of one name are numbered in the order in which cvxpy meets them.
    names = [re.sub(r"(?<=[a-z])\d+(?=_)", "", name) for name in lowering.column_names()]
    weights = np.array([1 + zlib.crc32(name.encode()) / 2**32 for name in names])

    def mixed(*arrays):
        return sum(
            np.arcsinh(np.clip(a, -1e30, 1e30)) * np.sqrt(n) for n, a in enumerate(arrays, 2)
        )

    rows = mixed(program.matrix @ weights, program.row_lower, program.row_upper)
    cones = mixed(program.cone_matrix @ weights, program.cone_offset)
    entries = program.matrix.T @ rows + program.cone_matrix.T @ cones
    columns = mixed(weights, program.cost, program.lower, program.upper, program.integer * 1.0)
    return {
        "rows": np.sort(rows),
        "cones": np.sort(cones),
        "columns": np.sort(columns + mixed(entries)),
        "constants": np.array([program.offset, program.contradictory, *sorted(program.cone_sizes)]),
        **{f"readout {name}": values for name, values in lowering.read(weights).items()},
    }


def record(path):
    arrays = {
        f"{name}, {form}: {part}": values
        for name, model in models()
        for form, lowering, program in lowerings(model)
        for part, values in summary(lowering, program).items()
    }
    np.savez_compressed(path, **arrays)


def compare(first, second):
    before, after = dict(np.load(first)), dict(np.load(second))
    changed = before.keys() ^ after.keys()
    for key in before.keys() & after.keys():
        old, new = before[key], after[key]
        if old.shape != new.shape or not np.allclose(old, new, rtol=1e-10, atol=1e-9):
            changed.add(key)
    programs, differing = ({key.partition(":")[0] for key in keys} for keys in (before, changed))
    print(*sorted(changed), f"{len(differing)} of {len(programs)} programs differ", sep="\n")
    return bool(changed)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["record", path]:
            record(path)
        case ["compare", first, second]:
            sys.exit(compare(first, second))
        case _:
            sys.exit(__doc__)
