"""Connects `shown.py` to the reports, which are imported only on first use since they are slow."""

from ufls_dsl.shown import DISPLAYS


def register() -> None:
    DISPLAYS.update(text=_text, html=_html)


def _text(value: object) -> str:
    from ufls_dsl.reports.notebook.text import as_text

    return as_text(value)


def _html(value: object) -> str | None:
    from ufls_dsl.reports.notebook.summaries import as_html

    return as_html(value)
