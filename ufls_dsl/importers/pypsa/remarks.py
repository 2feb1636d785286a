"""Collects what an import changed or left out, with the names of the components concerned."""

from ufls_dsl.diagnostics import Diagnostic

_MOST_NAMES = 12


class Remarks:
    def __init__(self) -> None:
        self._names: dict[tuple[str, str], dict[str, None]] = {}

    def add(self, message: str, *names: str, hint: str = "") -> None:
        self._names.setdefault((message, hint), {}).update(dict.fromkeys(names))

    def about(self, name: str) -> list[str]:
        return [message for (message, _), names in self._names.items() if name in names]

    def in_full(self) -> list[str]:
        return [_listing(message, list(names)) for (message, _), names in self._names.items()]

    def as_warnings(self) -> tuple[Diagnostic, ...]:
        warnings = []
        for (message, hint), names in self._names.items():
            text = _listing(message, list(names)[:_MOST_NAMES])
            if len(names) > _MOST_NAMES:
                text += f" and {len(names) - _MOST_NAMES:,} more, which the model's comments name"
            warnings.append(Diagnostic(message=text, hint=hint, severity="warning"))
        return tuple(warnings)


def _listing(message: str, names: list[str]) -> str:
    return f"{message}: {', '.join(f'`{name}`' for name in names)}" if names else message
