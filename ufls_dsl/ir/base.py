"""What every part of the IR shares."""

from pydantic import BaseModel, ConfigDict, Field

from ufls_dsl.diagnostics import Span

HOURS_PER_YEAR = 8760.0


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Located(Frozen):
    """A part of the model that remembers where it was written. Positions are not serialised."""

    span: Span | None = Field(default=None, exclude=True, repr=False)
    setting_spans: dict[str, Span] = Field(default_factory=dict, exclude=True, repr=False)

    def span_of(self, setting: str) -> Span | None:
        """Where the value of a setting, named as in the language, was written."""
        return self.setting_spans.get(setting, self.span)
