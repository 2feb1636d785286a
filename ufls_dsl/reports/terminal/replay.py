"""Events, simulated beside their measurements."""

from collections.abc import Sequence

import numpy as np
from rich.console import Group, RenderableType

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import decimals_for, fixed
from ufls_dsl.reports.replays import replay_facts, replay_verdict
from ufls_dsl.reports.terminal.layout import aside, facts, report, section, verdict_panel
from ufls_dsl.reports.terminal.plot import Curve, TextPlot
from ufls_dsl.results.data.replay import Replay

_ROWS = 13


def replay_report(model: Model, replays: Sequence[Replay]) -> RenderableType:
    panel = verdict_panel(replay_verdict(replays), model.system.name)
    return report(panel, *map(_event, replays))


def _event(replay: Replay) -> Group:
    curves = [Curve(replay.trace.time_s, replay.trace.frequency_hz)]
    if (measured := replay.event.measured) is not None:
        curves.append(Curve(np.array(measured.time_s), np.array(measured.frequency_hz), "o"))
    top = max(curve.frequency_hz.max() for curve in curves)
    span = max(top - min(curve.frequency_hz.min() for curve in curves), 0.001)
    hz_per_row, decimals = span / (_ROWS - 1), max(decimals_for(span, 3), 2)
    labels = {row: f"{fixed(top - row * hz_per_row, decimals)} Hz" for row in range(0, _ROWS, 3)}
    return section(
        f"Event {replay.event.name}",
        facts(replay_facts(replay)),
        "",
        TextPlot(curves, _ROWS, top, hz_per_row, labels, {}, replay.event.length_s),
        aside("The line is simulated. Each o is measured.") if measured else None,
        *map(aside, replay.notes),
    )
