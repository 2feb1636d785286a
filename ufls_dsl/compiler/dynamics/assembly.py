"""Put together all of a model's dynamics that needs no simulation."""

from ufls_dsl.compiler.dynamics.linear_limits import add_linear_limits
from ufls_dsl.compiler.dynamics.quantities import Quantities
from ufls_dsl.compiler.dynamics.stages import add_stages
from ufls_dsl.compiler.dynamics.swings import swings_of
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.compiler.plant.balance import add_balance
from ufls_dsl.compiler.security.trips import Trips
from ufls_dsl.compiler.security.ufls import Arming


def add_dynamics(f: Formulation, trips: Trips, supply: Affine) -> tuple[Quantities, Arming, Affine]:
    """With the balance too, since damping depends on the load that is lost. That is returned."""
    swings = swings_of(f.model)
    stages = add_stages(f, trips.online, swings)
    lost_load = add_balance(f, supply, stages.arming.power)
    quantities = Quantities(f, swings, trips, stages, lost_load)
    add_linear_limits(f, quantities)
    return quantities, stages.arming, lost_load
