"""A column with a value on only every second or every few rows has a coarser resolution."""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.series.cells import Field
from ufls_dsl.series.dates import DAY
from ufls_dsl.series.spacing import usual_spacing
from ufls_dsl.series.timeline import Timeline


def at_own_resolution(timeline: Timeline, field: Field, values: Floats) -> Timeline:
    """Drop the empty rows between the values, if they keep to a pattern throughout the file."""
    has_value = ~np.isnan(values[timeline.order])
    if timeline.clock == "steps" or not 2 <= has_value.sum() <= (len(has_value) + 1) / 2:
        return timeline
    times = timeline.ends if timeline.marks_ends else timeline.starts
    span, row = usual_spacing(times[has_value]), usual_spacing(times)
    if not span or not row or span <= row or DAY % span:
        return timeline
    kept = ((times - np.nanmin(times[has_value])) % span == 0) | np.isnan(times)
    is_filler = np.isin(field.texts[timeline.order], ("", "-")) & ~kept
    enough = has_value.sum() >= (2 if span == 2 * row else 3) and is_filler.sum() >= 2
    if not enough or not (kept | is_filler).all() or has_value.sum() * 2 <= kept.sum():
        return timeline
    starts = times[kept] - span * timeline.marks_ends
    return replace(timeline, order=timeline.order[kept], starts=starts, ends=starts + span)
