"""Which plug-ins each kind of solve uses."""

from ufls_dsl.search.benders.by_branches import BendersByBranches
from ufls_dsl.search.benders.whole_window import Benders
from ufls_dsl.search.bounds.branch_and_cut import BranchAndCut
from ufls_dsl.search.bounds.linear import LinearRelaxation, RelaxationByUnits
from ufls_dsl.search.heuristics.mip_rounding import MipRounding
from ufls_dsl.search.heuristics.neighbourhoods import Disputed, FewSteps, FewUnits
from ufls_dsl.search.heuristics.relax_and_fix import (
    BY_STEPS,
    BY_STRETCHES,
    QuickRelaxAndFix,
    RelaxAndFix,
)
from ufls_dsl.search.paths.dynamic_program import DynamicProgram
from ufls_dsl.search.plugin import Plugin
from ufls_dsl.search.steps.branch_and_price import BranchAndPrice
from ufls_dsl.search.steps.look_ahead import LookAhead
from ufls_dsl.solvers.back_ends import BackEnd

QUICK_RELAXATION = 120_000  # entries of a matrix that is solved in about a second


def every_plugin(back_end: BackEnd) -> list[Plugin]:
    return [
        LookAhead(),
        BendersByBranches(),
        Benders(),
        RelaxationByUnits(),
        *heuristics(),
        MipRounding(),
        BranchAndPrice(),
        DynamicProgram(),
        BranchAndCut(back_end),
    ]


def heuristics() -> list[Plugin]:
    """The relaxation's prices help the first schedule, but a large one must not hold it up."""
    return [
        LinearRelaxation(QUICK_RELAXATION),
        QuickRelaxAndFix(),
        LinearRelaxation(),
        RelaxAndFix("stretches", BY_STRETCHES),
        RelaxAndFix("steps", BY_STEPS),
        FewSteps(),
        Disputed(),
        FewUnits(),
    ]


def directly(back_end: BackEnd) -> list[Plugin]:
    """For `solve.method = direct` with dynamics, which has no closed form to give the solver."""
    return [*heuristics(), BranchAndCut(back_end)]
