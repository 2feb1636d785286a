"""A replayed event, beside its measurement."""

import numpy as np

from ufls_dsl.reports.blocks import Chart
from ufls_dsl.reports.charts.drawing import BLUE, INK, PALE, UFLS, canvas, legend
from ufls_dsl.results.data.replay import Replay


def event_chart(replay: Replay) -> Chart:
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
