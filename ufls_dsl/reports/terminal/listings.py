"""Tables that the page has too, such as those of rules, interconnectors and reservoirs."""

from collections.abc import Iterator

from rich.console import Group

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.reports.listings import Listing, system_listings
from ufls_dsl.reports.terminal.layout import Column, Figures, aside, section
from ufls_dsl.results.data.schedule import Schedule

_WIDEST_PATH = 44


def system_sections(
    model: Model, schedule: Schedule, nodes: Bools | None = None
) -> Iterator[Group]:
    return map(listing_section, system_listings(model, schedule, nodes))


def listing_section(listing: Listing) -> Group:
    title, headings, rows, caption = listing
    columns = [
        Column([heading], cells, words=not at, fold_at=_WIDEST_PATH)
        for at, (heading, *cells) in enumerate(zip(headings, *rows, strict=True))
    ]
    return section(title, Figures(*columns), aside(caption) if caption else None)
