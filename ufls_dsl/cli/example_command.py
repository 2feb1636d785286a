"""`ufls example`: copy a shipped model, with the files that it names."""

import os
import re
from argparse import Namespace
from difflib import get_close_matches
from pathlib import Path

from rich.console import RenderableType

from ufls_dsl.cli.exit_codes import ExitCode
from ufls_dsl.cli.output import Output, shell_line
from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.reports.terminal.layout import facts, report, section, text
from ufls_dsl.shipped_files import shipped_folder

_STRING_OR_COMMENT = re.compile(r'"([^"\n]*)"|#.*')


def run(arguments: Namespace, output: Output) -> ExitCode:
    root = shipped_folder("models")
    examples = _examples(root)
    if arguments.name is None:
        output.show(_listing(examples, root))
        return ExitCode.DONE
    name = arguments.name.removesuffix(".ufls").removeprefix("studies/")
    if name not in examples:
        similar = "".join(f"did you mean `{m}`? " for m in get_close_matches(name, examples, n=1))
        hint = f"{similar}The examples are {', '.join(examples)}"
        raise InputError.of(f"there is no example called `{arguments.name}`", hint)
    if arguments.folder is None:
        raise InputError.of("say where to put the copy", f"for example, `ufls example {name} demo`")
    model = examples[name]
    copies = {arguments.folder / file.relative_to(root): file for file in _files_of(model)}
    dispatch = root / "data" / f"{name}_dispatch.csv"
    own_dispatch = arguments.folder / dispatch.relative_to(root)
    if dispatch.is_file():
        copies[own_dispatch] = dispatch
    _copy(copies)
    copy = arguments.folder / model.relative_to(root)
    command = ["ufls-compile", copy, "--report"]
    if not _declares("demand", model):
        command = ["ufls", "replay", copy]
    if model.parent != root:
        command = ["ufls", "study", copy, "--out", arguments.folder / f"{name}_results"]
    output.show(section("Copied", *(text(str(target)) for target in copies)), wrap=False)
    for target, source in copies.items():
        for data in (path for path in _named_in(source) if path.is_relative_to(root / "data")):
            if not (wanted := arguments.folder / data.relative_to(root)).exists():
                output.say(f"{wanted} is not shipped. The top of {target} says where to get it.")
    output.say(f"Next: {shell_line(command)}")
    if dispatch.is_file():
        check = shell_line(["ufls", "check", copy, own_dispatch])
        output.say(f"Or check an invented dispatch: {check}")
    return ExitCode.DONE


def _examples(root: Path) -> dict[str, Path]:
    """The files that can be run. The others are parts for them to include."""
    files = [*sorted(root.glob("*.ufls")), *sorted(root.glob("studies/*.ufls"))]
    return {
        file.stem: file
        for file in files
        if _declares("(demand|event)" if file.parent == root else "study", file)
    }


def _declares(block: str, model: Path) -> bool:
    sources = (file.read_text("utf-8") for file in _files_of(model) if file.suffix == ".ufls")
    return any(re.search(rf"^{block}\b", source, re.MULTILINE) for source in sources)


def _files_of(model: Path) -> list[Path]:
    """The model, then every file that it or its includes name."""
    files = [model]
    for file in files:
        files.extend([path for path in _named_in(file) if path.is_file() and path not in files])
    return files


def _named_in(file: Path) -> list[Path]:
    """Every string in a model file, read as a path."""
    strings = _STRING_OR_COMMENT.findall(file.read_text("utf-8")) if file.suffix == ".ufls" else []
    return [*dict.fromkeys(Path(os.path.normpath(file.parent / string)) for string in strings)]


def _listing(examples: dict[str, Path], root: Path) -> RenderableType:
    def group(title: str, folder: Path) -> RenderableType:
        rows = [(name, _first_sentence(f)) for name, f in examples.items() if f.parent == folder]
        return section(title, facts(rows))

    return report(
        group("Models", root),
        group("Studies", root / "studies"),
        text("To copy one: ufls example NAME DIR"),
    )


def _first_sentence(model: Path) -> str:
    comment = re.match(r"(?:# .*\n)*", model.read_text("utf-8"))
    words = (comment[0] if comment else "").replace("#", "").split()
    return re.split(r"(?<=[.?]) ", " ".join(words))[0]


def _copy(copies: dict[Path, Path]) -> None:
    """Copy nothing if any target exists with other contents."""
    clashes = [
        Diagnostic(
            message=f"`{target}` already exists, and differs from the example's file",
            hint="nothing was copied; move the file away, or choose another folder",
        )
        for target, source in copies.items()
        if os.path.lexists(target)
        and not (target.is_file() and target.read_bytes() == source.read_bytes())
    ]
    if clashes:
        raise InputError(clashes)
    for target, source in copies.items():
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                target.write_bytes(source.read_bytes())
            except BaseException:
                # Half a file would stand in the way of the next attempt.
                target.unlink(missing_ok=True)
                raise
