"""How the files in eed597a/ were made: by this script, run there with that release installed.

They stand for what users already have, so never make them again with a later release.
"""

import contextlib
import json
import shutil
import tempfile
from pathlib import Path

import program

import ufls_dsl
from ufls_dsl.language import load_studies
from ufls_dsl.simulation import record
from ufls_dsl.studies import run_study


def copy_once(marker, source, target):
    """A `progress` that takes the folder as a kill would leave it, as soon as `marker` holds."""

    def progress(*counts):
        if marker(*counts) and not Path(target).exists():
            shutil.copytree(source, target)

    return progress


if __name__ == "__main__":
    program.run("compile isle.ufls --prices --out solve")
    record.CHUNK_STEPS = 2
    halfway = copy_once(lambda done, _: done == 3, "simulation", "unfinished_simulation")
    ufls_dsl.simulate(ufls_dsl.load("isle.ufls"), "simulation", progress=halfway)
    one_run = copy_once(lambda *_: Path("study/runs").exists(), "study", "unfinished_study")
    run_study(load_studies("isle.ufls"), "study", jobs=1, progress=one_run)
    for path in [*Path().rglob(".lock"), *Path().rglob("report.html")]:
        path.unlink()

    with tempfile.TemporaryDirectory() as scratch:
        for name in ("isle.ufls", "isle.csv"):
            shutil.copy(name, scratch)
        with contextlib.chdir(scratch):
            seen = {part.__name__: part() for part in program.PARTS}
    lines = ",\n".join(f'"{name}": {json.dumps(part)}' for name, part in seen.items())
    Path("seen.json").write_text(f"{{\n{lines}\n}}\n")
