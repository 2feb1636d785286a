"""Which plug-ins each kind of solve uses."""

from ufls_dsl.search.benders.by_branches import BendersByBranches
from ufls_dsl.search.benders.present import Benders
from ufls_dsl.search.bounds.branch_and_cut import BranchAndCut
from ufls_dsl.search.bounds.linear import LinearRelaxation, RelaxationByUnits
from ufls_dsl.search.heuristics.mip_rounding import MipRounding
from ufls_dsl.search.heuristics.neighbourhoods import Disputed, FewSteps, FewUnits
from ufls_dsl.search.heuristics.rounding import RelaxAndFix
from ufls_dsl.search.plugin import Plugin
from ufls_dsl.search.steps.branch_and_price import BranchAndPrice
from ufls_dsl.search.steps.look_ahead import LookAhead
from ufls_dsl.search.steps.store import StepStore
from ufls_dsl.solvers.back_ends import BackEnd

QUICK_RELAXATION = 60_000  # entries of a matrix that is solved in a few tenths of a second


def every_plugin(back_end: BackEnd) -> list[Plugin]:
    store = StepStore()
    return [
        LookAhead(store),
        BendersByBranches(),
        Benders(),
        RelaxationByUnits(),
        MipRounding(),
        *first_schedule(),
        LinearRelaxation(),
        BranchAndPrice(store),
        RelaxAndFix(persistent=True),
        FewSteps(),
        Disputed(),
        FewUnits(),

        BranchAndCut(back_end),
    ]


def first_schedule() -> list[Plugin]:
    """The relaxation's prices help the first schedule, but a large one must not hold it up."""
    return [LinearRelaxation(QUICK_RELAXATION), RelaxAndFix()]


def directly(back_end: BackEnd) -> list[Plugin]:
    return [*first_schedule(), LinearRelaxation(), BranchAndCut(back_end)]
