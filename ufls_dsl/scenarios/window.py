"""Everything that one planning problem is given."""

from dataclasses import dataclass

from ufls_dsl.arrays import Floats
from ufls_dsl.scenarios.state import State
from ufls_dsl.scenarios.tree import Tree


@dataclass(frozen=True, eq=False)
class Window:
    """The first axis of each array is the node."""

    tree: Tree
    first_step: int  # the model's step at the root
    opening: State
    demand_mw: Floats
    reserve_mw: Floats
    available_mw: Floats  # [node, renewable]
    min_renewable_mw: Floats  # [node, renewable]
    ends_horizon: bool = True  # False for steps carried out, to which `final_charge` does not apply

    @property
    def carried_out(self) -> bool:
        """Whether these steps happened, so that no scenario applies to them."""
        return not self.ends_horizon and self.tree.is_chain
