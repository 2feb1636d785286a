"""Drops a static `p_set` if the network's release of PyPSA used it only for power flow."""

import math
import re

from ufls_dsl.importers.pypsa.remarks import Remarks
from ufls_dsl.importers.pypsa.sheets import Network


def drop_ignored_set_points(network: Network, remarks: Remarks) -> None:
    """Before 1.0, an optimisation ignored a static `p_set`.

    From 1.0 until 1.2.3, it ignored one unless some component of that kind had a series of `p_set`.
    """
    release = tuple(map(int, re.findall(r"\d{1,9}", network.release)[:3]))
    if release >= (1, 2, 3):
        return
    for kind in ("generators", "storage_units", "stores"):
        sheet, series = network.static.get(kind), network.series.get((kind, "p_set"))
        if sheet is None or "p_set" not in sheet.columns:
            continue
        if release >= (1,) and series and series.columns:
            continue
        points = dict(zip(sheet.labels, sheet.numbers("p_set").tolist(), strict=True))
        subject = f"{kind.replace('_', ' ')} whose static `p_set`"
        if release:
            del sheet.columns["p_set"]
            names = [name for name, point in points.items() if point and not math.isnan(point)]
            message = f"{subject} is ignored, as it was in PyPSA {'.'.join(map(str, release))}"
            hint = "to fix their output, give `p_set` as a series"
        else:
            names = [name for name, point in points.items() if not math.isnan(point)]
            message = (
                f"{subject} counts as it has since PyPSA 1.2.3, because the files name no release"
            )
            hint = "if it was meant only for a power flow, remove it"
        if names:
            remarks.add(message, *names, hint=hint)
