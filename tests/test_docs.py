"""The examples of each page run in order, in one folder. Blocks tagged `skip` do not."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from ufls_dsl.cli import main
from ufls_dsl.language import parse_model

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LANGUAGE = ROOT / "docs" / "language"
FENCE = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# What a fragment in the language reference may rely on, unless it declares the block itself.
SURROUNDINGS = {
    "system": "grid { frequency = 50 Hz; max_deviation = 0.8 Hz }",
    "demand": "{ power = 3 GW }",
    "service primary": "{ delivery = 10 s }",
    "generator gas": "{ units = 30; capacity = 200 MW; inertia = 5 s }",
}


def as_whole_model(fragment):
    missing = [
        f"{heading} {rest}\n"
        for heading, rest in SURROUNDINGS.items()
        if not re.search(rf"^{heading} ", fragment, re.MULTILINE)
    ]
    return "".join(missing) + fragment


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    blocks = FENCE.findall(page.read_text(encoding="utf-8"))
    return [
        block for block in blocks if block[0] not in ("text", "math") and "skip" not in block[1]
    ]


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=name_of)
def test_examples_run(page, models, tmp_path, monkeypatch):
    shutil.copytree(models, tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    # The pages on the language all build on the model of their first page.
    shared = examples(LANGUAGE / "README.md") if page.parent == LANGUAGE else []
    for kind, tags, body in shared + examples(page):
        if title := re.search(r'title="(.+?)"', tags):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(body, encoding="utf-8")
        elif kind == "ufls" and page.parent == LANGUAGE:
            parse_model(as_whole_model(body))
        elif kind == "ufls" and re.search(r"^system ", body, re.MULTILINE):
            parse_model(body)
        elif kind == "python":
            exec(compile(body, page.name, "exec"), names)
        elif kind == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                if line.startswith("ufls"):
                    line = line.replace("ufls-compile", "ufls compile", 1)
                    code = int(line.partition("# exits with ")[2] or 0)
                    assert main(shlex.split(line, comments=True)[1:]) == code, line


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.slow
def test_the_verdict_that_is_quoted_is_the_one_given(models, capsys):
    page = (ROOT / "docs" / "how-to" / "read-a-report.md").read_text(encoding="utf-8")
    quoted = next(body for kind, _, body in FENCE.findall(page) if kind == "text")
    assert main(["compile", str(models / "island.ufls"), "--report"]) == 0
    said = " ".join(capsys.readouterr().out.replace("│", " ").split())
    for line in quoted.splitlines():
        assert re.search(re.escape(line).replace("…", r"\S+"), said), line


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    listed = set()
    for page in (index, LANGUAGE / "README.md"):
        targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
        listed |= {page.parent / target for target in targets}
    assert [name_of(page) for page in PAGES[1:] if page not in {index, *listed}] == []


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(
        r"^#+ (.*)", FENCE.sub("", page.read_text(encoding="utf-8")), re.MULTILINE
    )
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_a_heading(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text(encoding="utf-8"))
    assert [
        link for link in links if link[1] not in anchors(page.parent / (link[0] or page.name))
    ] == []


def test_formulation_names_every_constraint_family():
    calls = re.compile(r'f\.(?:at_most|equal|rotated_cone|total|cap)\(\s*"(\w+)"')
    sources = (ROOT / "ufls_dsl" / "compiler").rglob("*.py")
    in_code = {name for source in sources for name in calls.findall(source.read_text("utf-8"))}
    page = (ROOT / "docs" / "formulation.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE)) == in_code
