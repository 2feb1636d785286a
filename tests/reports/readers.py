"""Reports as a reader sees them, and what no report may say."""

import html
import io
import re
from pathlib import Path

from ufls_dsl.reports.terminal.console import console_for, rendered

NUMBER = r"(-?[\d,]+(?:\.\d+)?)"


def in_terminal(report):
    return rendered(report, console_for(io.StringIO(), 100))


def on_page(path):
    """A line for each row and paragraph, as in the terminal. Charts are left out."""
    text = re.sub(r"<(style|svg).*?</\1>", "", Path(path).read_text("utf-8"), flags=re.DOTALL)
    text = re.sub(r"</(tr|p|h\d|li|div)>", "\n", " ".join(text.split()))
    return html.unescape(re.sub(r"<.*?>", "", re.sub(r"</(td|th|dt|dd)>", "  ", text)))


def prose(text):
    return " ".join(text.replace("│", " ").split())


def figure(pattern, text):
    """The number at `#` in the pattern, in MW or MWs where `#` is followed by `[MG]W`."""
    found = re.search(pattern.replace("#", NUMBER).replace("[MG]W", "([MG])W"), prose(text))
    assert found, f"{pattern} is not in the report"
    return float(found[1].replace(",", "")) * (1000 if found.groups()[-1] == "G" else 1)


def contradictions(text):
    """What cannot stand in the report of a schedule that passed its check."""
    text = prose(text)
    if re.search(r"would rise without end\. No .?max_rise.? limits that", text):
        text = re.sub(r"runaway|not arrested", "", text)  # of the zenith, as the verdict says
    forbidden = {
        "a failure": r"collapse|runaway|not arrested|beyond its limit|fails|(?i:not secure)",
        "an unknown or endless figure": r"∞|\bnan\b|\binf\b|None",
        "a negative margin": r"-[\d,.]+ (Hz|[MG]Ws)\b",
        "a negative zero": r"-0(\.0+)?(?![\d.,:])",
        "a claim to be optimal": r"(?i)(?<!not proven )optimal",
    }
    found = [what for what, pattern in forbidden.items() if re.search(pattern, text)]
    worst = re.findall(rf"{NUMBER} % at worst", text) + re.findall("Worst conservativeness", text)
    return found + ["two worst conservativenesses"] * (len(worst) > 1)
