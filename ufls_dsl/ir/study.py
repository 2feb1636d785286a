"""A comparison of variants of a model."""

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.model import Model
from ufls_dsl.shown import shown


@shown
class Case(Frozen):
    """One named case at one combination of the varied values.

    `periods` holds a model for each period, which differ only in their `simulation` settings.
    """

    name: str
    varied: dict[str, str]  # setting path → value with its unit, such as "0.6 GW"
    periods: tuple[Model, ...]
    baseline: int | None = None  # the position in `Study.cases` of the case to compare with


@shown
class Study(Located):
    name: str
    cases: tuple[Case, ...]
