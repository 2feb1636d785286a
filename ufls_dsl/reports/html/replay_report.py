"""The page for replayed events."""

from collections.abc import Sequence

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import count, power
from ufls_dsl.reports.html.drawing import BLUE, INK, PALE, UFLS, canvas, legend
from ufls_dsl.reports.html.page import Block, Chart, Page, Section, Table, notes
from ufls_dsl.reports.replays import replay_facts, replay_verdict
from ufls_dsl.results.data.replay import Replay


def replay_page(model: Model, replays: Sequence[Replay]) -> Page:
    sections = [*map(_event, replays), Section("Notes", [notes("About this model", model.notes)])]
    subtitle = count(len(replays), "event")
    return Page("Replay", model.system.name, subtitle, replay_verdict(replays), [], sections)


def _event(replay: Replay) -> Section:
    losses = [[f"{time:g} s", power(mw)] for time, mw in replay.event.losses]
    blocks: list[Block | None] = [
        _chart(replay),
        Table("What happens", ["Figure", "Value"], replay_facts(replay), text_columns=2),
        Table("Losses of supply", ["Time", "Power"], losses),
        notes("About this event", replay.notes),
    ]
    return Section(f"Event {replay.event.name}", blocks)


def _chart(replay: Replay) -> Chart:
    event, trace = replay.event, replay.trace
    with canvas(f"replay {event.name}", [3.4]) as drawing:
        (axes,) = drawing.panels
        entries = [(axes.plot(trace.time_s, trace.frequency_hz, color=BLUE)[0], "simulated")]
        if (seen := event.measured) is not None:
            (line,) = axes.plot(seen.time_s, seen.frequency_hz, color=INK, linewidth=1)
            entries.append((line, "measured"))
        marks = [
            axes.axvline(time, color=PALE, linewidth=0.8, zorder=1) for time, _ in event.losses
        ]
        entries.append((marks[0], "a loss"))
        if times := [relay.time_s for relay in trace.relays]:
            levels = np.interp(times, trace.time_s, trace.frequency_hz)
            entries.append(
                (axes.plot(times, levels, "o", color=UFLS)[0], "a simulated relay trips")
            )
        legend(axes, entries)
        axes.set(xlabel="Time (s)", ylabel="Frequency (Hz)", xlim=(0, event.length_s))
        caption = "The whole system as one bus."
        caption += f" The measurement is from {seen.file}." if seen else ""
        return Chart("Frequency", caption, drawing.svg())
