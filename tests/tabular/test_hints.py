"""Every option that any reader suggests for any test file is pasted, and must then work."""

import re
import shlex
from pathlib import Path

import pytest

from presymp.core.errors import InputError
from presymp.core.text import TERMINAL
from presymp.inference.cases.data.line_list import read_cases
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.delays.data import read_intervals
from presymp.inference.delays.incubation import read_incubation
from presymp.inference.delays.settings import IncubationSettings, IntervalSettings
from presymp.inference.households.data import read_households
from presymp.inference.households.settings import HouseholdSettings
from presymp.inference.pairs.data import read_pairs
from presymp.inference.pairs.settings import PairSettings
from presymp.options.settings import Reading
from presymp.registry.loading import as_registry

TESTS = Path(__file__).parents[1]
READERS = {
    "cases": (read_cases, CaseSettings),
    "incubation": (read_incubation, IncubationSettings),
    "intervals": (read_intervals, IntervalSettings),
    "pairs": (read_pairs, PairSettings),
    "households": (read_households, HouseholdSettings),
    "registry": (as_registry, Reading),
}
_FLAG = r"""--(?:map|where|column) (?:"[^"]*"|'[^']*'|[^\s"']*[^\s"'.,])"""
"""As the terminal shows it, so that the quoting is tested too."""


def messages(kind, path, **options):
    """Whether the file was read, and what was said."""
    read, settings = READERS[kind]
    try:
        found = read(path, settings(**options))
    except InputError as error:
        return False, [each.worded(TERMINAL) for each in error.problems]
    notes = found.warnings if kind == "registry" else found.notes
    return True, [each.worded(TERMINAL) for each in notes]


def options_of(flags):
    options, words = {}, shlex.split(flags)
    for flag, value in zip(words[::2], words[1::2], strict=True):
        key, _, text = value.partition("=")
        if flag == "--map":
            options.setdefault("columns", {})[key] = text
        elif flag == "--where":
            options.setdefault("where", {}).setdefault(f"{key}=", []).append(text)
        else:
            options[flag.removeprefix("--")] = value
    return options


def faults_of_hints(path):
    """Yields None for each hint that works."""
    for kind in READERS:
        for message in messages(kind, path)[1]:
            for flags in re.findall(rf"{_FLAG}(?: {_FLAG})*", message):
                if "=HEADING" in flags:  # a blank to fill in, for a file of another kind
                    continue
                is_read, then = messages(kind, path, **options_of(flags))
                yield (
                    None
                    if is_read and message not in then
                    else f"{kind} {path.name} {flags}: {then[:1]}"
                )


def every_hint(folder):
    files = (path for path in sorted(folder.rglob("*")) if path.suffix not in ("", ".json", ".md"))
    return [each for path in files for each in faults_of_hints(path)]


@pytest.mark.slow
def test_every_hint_for_a_test_file_can_be_pasted():
    found = every_hint(TESTS / "inputs")
    assert len(found) >= 10  # or the pattern no longer finds them
    assert list(filter(None, found)) == []


@pytest.mark.slow
def test_every_hint_for_a_published_file_can_be_pasted(published_data):
    found = every_hint(published_data)
    assert len(found) >= 3
    assert list(filter(None, found)) == []
