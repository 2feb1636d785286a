"""Where the grammar, the example models and the reference are, in a checkout and once installed."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """Return the folder `grammars`, `models` or `docs`."""
    package = Path(__file__).resolve().parent
    installed = package / "shipped" / name
    return installed if installed.is_dir() else package.parent / name
