"""Providers: fixed inertia, and response that needs no room."""

import numpy as np

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.compiler.plant.fleet import PlantTerms


def add_providers(f: Formulation, response: Affine) -> PlantTerms:
    nothing = np.zeros((f.tree.size, len(f.model.providers)))
    inertia = nothing + [provider.inertia_mws / f.base_mw for provider in f.model.providers]
    return PlantTerms(nothing, nothing, nothing, inertia)
