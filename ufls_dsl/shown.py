"""Gives a class that users hold a short `repr`, and a summary in Jupyter."""

from typing import TypeVar

T = TypeVar("T", bound=type)


def shown(cls: T) -> T:
    """The reports do the work. They are imported late, since they lie downstream of every class."""

    def text(self: object) -> str:
        from ufls_dsl.reports.notebook.text import as_text

        return as_text(self)

    def html(self: object) -> str | None:
        from ufls_dsl.reports.notebook.summaries import as_html

        return as_html(self)

    for name, method in (("__repr__", text), ("__str__", text), ("_repr_html_", html)):
        setattr(cls, name, method)
    return cls
