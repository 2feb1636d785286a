"""Renewables: output up to what is available, and response out of what is curtailed."""

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums
from ufls_dsl.compiler.plant.fleet import PlantTerms
from ufls_dsl.compiler.plant.response import held_by, offer_owners


def add_renewables(f: Formulation, response: Affine) -> PlantTerms:
    renewables = f.model.renewables
    output = f.variable("renewable", len(renewables))
    headroom = f.data(lambda window: window.available_mw / f.base_mw) - output
    footroom = output - f.data(lambda window: window.min_renewable_mw / f.base_mw)
    f.at_most("renewable_limits", held_by(response, offer_owners(f.model, "renewable")), headroom)
    f.at_most("renewable_limits", 0.0, footroom, f.varying("renewable.min_output").given)
    prices = f.setting("renewable.marginal_cost")
    f.charge("generation", row_sums(output, prices) * f.model.horizon.step_h)
    return PlantTerms(
        output,
        headroom,
        footroom,
        decisions={"renewable_mw": output},
        quantities={"output": output, "curtailed": headroom},
    )
