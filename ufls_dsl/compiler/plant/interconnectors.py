"""Interconnectors: trade at a given price, within limits and a ramp."""

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums, scaled
from ufls_dsl.compiler.plant.fleet import PlantTerms
from ufls_dsl.compiler.plant.response import offer_owners
from ufls_dsl.compiler.plant.tree_paths import at_parent
from ufls_dsl.compiler.plant.two_ways import add_mode
from ufls_dsl.ir import Model
from ufls_dsl.ir.series import least, most
from ufls_dsl.scenarios.varying import Varying
from ufls_dsl.scenarios.window import Window

_IMPORT, _EXPORT = "interconnector.import_limit", "interconnector.export_limit"


def add_interconnectors(f: Formulation, response: Affine) -> PlantTerms:
    links, inward, outward = f.model.interconnectors, f.varying(_IMPORT), f.varying(_EXPORT)
    imports = f.variable("import", len(links), upper=inward.most / f.base_mw)
    exports = f.variable("export", len(links), upper=outward.most / f.base_mw)
    f.cap("flow_limits", imports, _IMPORT)
    f.cap("flow_limits", exports, _EXPORT)
    needs_mode = _gains_both_ways(f.model)
    add_mode(f, "exporting", exports, imports, outward.most * needs_mode, inward.most)

    arrives = np.array([1 - link.losses for link in links])
    bought = scaled(imports, 1 / arrives) - scaled(exports, arrives)
    f.charge("trade", row_sums(bought, f.setting("interconnector.price")) * f.model.horizon.step_h)

    owners, flow = offer_owners(f.model, "interconnector"), imports - exports
    headroom = f.power_by_node(_IMPORT) - flow
    if owners.any():
        f.at_most("flow_headroom", response @ owners, headroom, owners.any(axis=0))
    _add_ramps(f, flow)

    def net_flows(_: Window, values: dict[str, Floats]) -> None:
        both_ways = np.minimum(values["import_mw"], values["export_mw"]) * ~needs_mode
        values["import_mw"] -= both_ways
        values["export_mw"] -= both_ways

    return PlantTerms(
        flow,
        headroom,
        footroom=flow + f.power_by_node(_EXPORT),
        decisions={"import_mw": imports, "export_mw": exports},
        quantities={"import": imports, "export": exports, "flow": flow},
        complete=net_flows,
        cost_is_exact=not any(link.losses for link in links),
    )


def _gains_both_ways(model: Model) -> Bools:
    """By link: whether it could pay to import and export at once. Elsewhere the two are netted."""
    lossy = np.array([link.losses > 0 for link in model.interconnectors], dtype=bool)
    gains: Bools = lossy & (Varying(model, "interconnector.price").least < 0)
    for rule in model.rules:
        ends = np.zeros((2, len(gains)))
        for term in rule.terms:
            if term.quantity in ("interconnector.import", "interconnector.export"):
                ends += np.outer([least(term.factor), most(term.factor)], model.blocks_of(term))
        gains |= (ends[1] > 0) | ((ends[0] < 0) & rule.equality)
    return gains


def _add_ramps(f: Formulation, flow: Affine) -> None:
    """A limit that falls faster than the ramp takes the flow with it."""
    ramp = f.varying("interconnector.ramp", 0.0)
    if not ramp.given.any():
        return
    opening = f.data(lambda window: np.nan_to_num(window.opening.flow_mw)[None] / f.base_mw)
    change = flow - at_parent(f.tree, flow, opening)
    known = ramp.given & ~np.outer(f.tree.step == 0, np.isnan(f.window.opening.flow_mw))
    for sign, limit in ((-1, f.varying(_IMPORT)), (1, f.varying(_EXPORT))):

        def room(window: Window, sign: int = sign, limit: Varying = limit) -> Floats:
            now = limit.by_node(window)
            before = np.broadcast_to(limit.before(window), now.shape).copy()
            before[0] = np.fmax(before[0], -sign * window.opening.flow_mw)
            return np.maximum(ramp.at(window) * f.model.horizon.step_h, before - now) / f.base_mw

        f.at_most("flow_ramp", sign * change, f.data(room), known)
