"""Rules, interconnectors, reservoirs and changing data."""

from collections.abc import Iterator

from rich.console import Group

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.reports.listings import system_listings
from ufls_dsl.reports.terminal.layout import Column, Figures, aside, section
from ufls_dsl.results.data.schedule import Schedule

_WIDEST_PATH = 44


def system_sections(
    model: Model, schedule: Schedule, nodes: Bools | None = None
) -> Iterator[Group]:
    for title, headings, rows, caption in system_listings(model, schedule, nodes):
        columns = [
            Column([heading], cells, words=not at, fold_at=_WIDEST_PATH)
            for at, (heading, *cells) in enumerate(zip(headings, *rows, strict=True))
        ]
        yield section(title, Figures(*columns), aside(caption) if caption else None)
