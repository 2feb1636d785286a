"""Where the grammar and the example models are, in a checkout and in an installed package."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """Return the folder `grammars` or `models`."""
    package = Path(__file__).resolve().parent
    installed = package / "shipped" / name
    return installed if installed.is_dir() else package.parent / name
