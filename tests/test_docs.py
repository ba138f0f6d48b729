"""The documented commands, run as they are written."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pandas
import pytest
from arviz_stats.base import array_stats
from typer.main import get_command

from presymp import fit_pairs
from presymp.cli.app import build_app
from presymp.inference.pairs import models
from tests.registry.test_epiparameter import entry
from tests.registry.test_epireview import HEAD, ROW

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands(group=None, prefix=""):
    for name, command in (group or get_command(build_app())).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def shell(script, folder):
    prelude = f'presymp() {{ "{sys.executable}" -m presymp "$@"; }}\n'
    done = subprocess.run(
        ["bash", "-ec", prelude + script], cwd=folder, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "sh") or blocks(p, "python")], ids=lambda p: p.name
)
def test_a_pages_commands_run(page, tmp_path):
    """Blocks marked `sh` and `python` are run. Those marked `console` need more than this."""
    for script in blocks(page, "sh"):
        shell(script, tmp_path)
    for code in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, _ in commands() if name != "verify"])
def test_the_example_in_a_commands_help_runs(name, tmp_path):
    """`verify` is slow, and its example is what test_verify.py runs."""
    (tmp_path / "parameters.json").write_text(json.dumps([entry(summary={"mean": 5, "sd": 2})]))
    (tmp_path / "parameters.csv").write_text(HEAD + ROW)
    example = re.search(r"Example: (.*)", dict(commands())[name].help)[1]
    assert example.startswith(f"presymp {name}")
    assert shell(example, tmp_path) or len(list(tmp_path.iterdir())) > 2


def test_the_reference_has_every_command_and_flag():
    reference = (ROOT / "docs" / "commands.md").read_text("utf-8")
    for name, command in commands():
        assert f"`{name}" in reference
        for flag in (
            flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")
        ):
            assert re.search(rf"{flag}(?![\w-])", reference), f"{name} {flag}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_recipe_for_arviz_works_with_groups(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{h},symptomatic,{day},{h % 2}\n" for h in range(6) for day in (0, h))
    path = write("household,status,onset,wave\n" + rows)
    sizes = ("--draws", 20, "--warmup", 20, "--draws-output", "draws.csv", "--format", "json")
    saved = json.loads(cli("fit", "households", path, "--by", "wave", *sizes).out)
    found = {}
    exec(blocks(ROOT / "docs" / "formats.md", "python")[0], found)
    assert list(found["posteriors"]) == ["independent: 0", "independent: 1"]
    for row in saved["results"]:
        draws = found["posteriors"][row["model"]][row["quantity"]]
        assert (draws.dims, draws.dtype) == (("chain", "draw"), float)
        assert array_stats.ess(draws.to_numpy()) == pytest.approx(row["ess"])


@pytest.mark.slow
def test_the_readme_shows_its_commands_real_output(cli):
    scripts, outputs = (blocks(ROOT / "README.md", kind) for kind in ("sh", "output"))
    assert [script.split()[1] for script in scripts] == ["simulate-a", "simulate-b"]
    for script, shown in zip(scripts, outputs, strict=True):
        real = cli(script.split()[1]).out.splitlines()
        assert set(shown.splitlines()) - set(real) == {"..."}


def test_the_readme_has_the_librarys_own_table(cli):
    table = cli("pathogens", "--format", "markdown").out
    rows = [line for line in table.splitlines() if line.startswith("|")]
    assert len(rows) > 10
    assert set(rows) <= set((ROOT / "README.md").read_text("utf-8").splitlines())


def test_the_model_in_the_architecture_page_can_be_fitted(monkeypatch):
    names = vars(models).copy()
    code, _, entry = blocks(ROOT / "docs" / "architecture.md", "text")[0].strip().rpartition("\n")
    exec(code, names)
    monkeypatch.setitem(models.MODELS, "after-gamma", eval(entry, names))
    pairs = pandas.DataFrame({"infector_onset": 0, "infectee_onset": [5, 7, 8, 10, 13, 15, 22]})
    fit = fit_pairs(pairs, models="after-gamma", bootstrap=3)
    assert (fit.converged, fit.of("after-gamma")["presymptomatic_pct"].value) == (True, 0)
