"""A comparison of variants of a model."""

from typing import ClassVar

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.declarations import DURATION, Form, Setting
from ufls_dsl.ir.model import Model
from ufls_dsl.ir.settings import WARM_UP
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

    _baseline: ClassVar = Setting("baseline", Form.CASE)
    """The case that the others are compared with, at the same varied values."""
    _periods: ClassVar = Setting("periods", Form.STARTS, default="the model's own simulation")
    """When each period begins."""
    _length: ClassVar = Setting("length", DURATION, default="as in `simulation`")
    """The length of each period."""
    _warm_up: ClassVar = Setting("warm_up", WARM_UP, default="as in `simulation`")
    """A time that is simulated before each period, and is left out of the totals."""
