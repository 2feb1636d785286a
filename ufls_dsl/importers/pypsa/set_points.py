"""Set points that were only for a power flow, in the release of PyPSA that saved a network."""

import re

import numpy as np

from ufls_dsl.importers.pypsa.remarks import Remarks
from ufls_dsl.importers.pypsa.sheets import Network


def drop_ignored_set_points(network: Network, remarks: Remarks) -> None:
    """Before 1.0, an optimisation ignored a static `p_set`.

    From then until 1.2.3, it did so unless some component of that kind had a series of `p_set`.
    """
    release = tuple(map(int, re.findall(r"\d{1,9}", network.release)[:3]))
    if not release or release >= (1, 2, 3):
        return
    for kind in ("generators", "storage_units", "stores"):
        sheet, series = network.static.get(kind), network.series.get((kind, "p_set"))
        if sheet is None or "p_set" not in sheet.columns:
            continue
        if release >= (1,) and series and series.columns:
            continue
        is_set = np.nan_to_num(sheet.numbers("p_set")) != 0
        del sheet.columns["p_set"]
        if is_set.any():
            remarks.add(
                f"{kind.replace('_', ' ')} whose static `p_set` is ignored, "
                f"as it was in PyPSA {'.'.join(map(str, release))}",
                *(name for name, given in zip(sheet.labels, is_set, strict=True) if given),
                hint="to fix their output, give `p_set` as a series",
            )
