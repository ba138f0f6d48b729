"""Notes as values: their wording for each audience, their JSON, and the list of codes."""

import ast
import json
import pickle
import re
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import presymp
from presymp.core.codes import Code
from presymp.core.errors import Problem
from presymp.core.notes import note, warning
from presymp.core.places import grouped
from presymp.core.stored_notes import note_from_json, note_to_json
from presymp.core.text import (
    PYTHON,
    TERMINAL,
    Cited,
    File,
    Option,
    Private,
    Quoted,
    Rows,
    Term,
    Text,
    listed,
    public,
)

PACKAGE = Path(presymp.__file__).parent
TREES = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def note_with(text):
    return warning(
        "outliers",
        "{count:,} {count:row|rows} ({rows}) of {family} in {other}: {plain}, {quoted}, {names}, "
        "{inner} and {cited}. Give {option} or `max_lag=90`.",
        count=np.int64(1200),
        rows=Rows([2, 7]),
        family=Term("gamma"),
        other=File(f"{text}/links.csv"),
        plain=text,
        quoted=Quoted(text),
        names=listed([text, text, text], 2),
        inner=Text("not {cell} but {days:.1f}", cell=Private(text, instead="a cell"), days=np.inf),
        cited=listed([Cited("bi"), Cited(f"{text}!")]),
        option=Option("columns", {"onset": f"{text}!"}),
    ).at(f"C:\\{text}\\list.csv", 3, Private(f"{text}!", instead="D"))


def test_each_audience_has_its_own_wording():
    made = note_with("Ann")
    assert made == (
        "C:\\Ann\\list.csv, row 3, column Ann!: 1,200 rows (rows 2, 7) of gamma in Ann/links.csv: "
        "Ann, 'Ann', Ann, Ann and 1 more, not Ann but inf and bi, Ann!. "
        "Give `columns={'onset': 'Ann!'}` or `max_lag=90`."
    )
    assert made.worded(TERMINAL).endswith("Give --map 'onset=Ann!' or --max-lag 90.")
    assert made.fields["rows"] == [2, 7]
    assert (made.code, made.severity, made.row) == ("outliers", "warning", 3)


@given(st.text())
def test_a_page_gets_the_same_words_whatever_the_private_text(text):
    assert note_with(text).worded(public({"bi"})) == (
        "list.csv, row 3, column D: 1,200 rows (rows 2, 7) of gamma in links.csv: […], […], […], "
        'not a cell but inf and bi, […]. Give --map "onset=[…]" or --max-lag 90.'
    )


@given(st.text())
def test_json_and_pickle_keep_every_wording(text):
    made = note_with(text).about(Quoted(text)).also_in(Rows(range(30))).repeated_from_fit()
    saved = json.loads(json.dumps(note_to_json(made), allow_nan=False))
    for copy in (note_from_json(saved), pickle.loads(pickle.dumps(made))):
        assert (copy, copy.code, copy.severity) == (made, made.code, made.severity)
        for audience in (PYTHON, TERMINAL, public({"bi"})):
            assert copy.worded(audience) == made.worded(audience)


def test_json_says_which_fields_may_be_shared():
    fields = note_to_json(note_with("Ann"))["fields"]
    assert {name for name in fields if fields[name]["shareable"]} == {"count", "rows", "family"}


@pytest.mark.parametrize("template", ["{count:999999999}", "{count.real}", "{absent}", "{", 7])
def test_a_damaged_template_is_refused(template):
    with pytest.raises((KeyError, TypeError, ValueError)):
        note_from_json(note_to_json(note_with("a")) | {"template": template})


def test_a_cell_is_never_taken_for_an_option_or_a_gap():
    made = note("no_heading", "{cell} is the first value.", cell=Quoted("`seed=1` {cell}"))
    assert made.worded(TERMINAL) == "'`seed=1` {cell}' is the first value."


def test_repeats_are_grouped_by_template_and_not_by_wording():
    def fault(row, template="{word} is no day."):
        return Problem(Text(template, word="abcdef"[row:]), "a.csv", row, "onset")

    lines = list(map(str, grouped([*map(fault, range(1, 5)), fault(5, "{word} is no day!")])))
    assert lines == [
        "a.csv, row 1, column onset: bcdef is no day. Likewise 3 more: rows 2, 3, 4.",
        "a.csv, row 5, column onset: f is no day!",
    ]


def test_duplicate_ids_in_many_rows_are_one_line():
    cases = pd.DataFrame({"id": [*"abcdef"] * 2, "onset": range(12)})
    with pytest.raises(presymp.InputError) as raised:
        presymp.fit_cases(cases)
    assert (len(raised.value.problems), len(str(raised.value).splitlines())) == (6, 1)


def test_a_script_can_test_a_code_in_python_and_in_json(cli, write):
    delays = pd.DataFrame({"serial_interval": [3, 5, None, 8, 4, 12], "place": "a"})
    (made,) = (
        n for n in presymp.fit_intervals(delays, bootstrap=0).notes if n.code == "rows_left_out"
    )
    assert isinstance(made, str)
    assert made.fields == {"count": 1, "reason": "no interval", "rows": [4]}

    path = write(delays.to_csv(index=False))
    saved = json.loads(cli("fit", "intervals", path, "--bootstrap", 0, "--format", "json").out)
    assert [each["text"] for each in saved["coded_notes"]] == saved["notes"]
    (coded,) = (each for each in saved["coded_notes"] if each["code"] == "rows_left_out")
    assert coded["fields"]["rows"] == {"kind": "rows", "value": [4], "shareable": True}


def test_the_manual_lists_every_code_and_each_is_used():
    manual = (PACKAGE.parent / "docs" / "notes.md").read_text("utf-8").partition("## Codes")[2]
    first_cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", manual))
    assert sorted(re.findall(r"`(\w+)`", first_cells)) == sorted(get_args(Code))
    in_source = {
        node.value
        for path, tree in TREES.items()
        if path != PACKAGE / "core" / "codes.py"
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant)
    }
    assert set(get_args(Code)) <= in_source


def test_no_template_is_built_by_formatting():
    """A value that was formatted into a template would pass for presymp's own words."""
    place_of_template = {"note": 1, "warning": 1, "Text": 0, "NotKnownError": 0, "unreadable": 0}
    for path, tree in TREES.items():
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            templates = [each.value for each in call.keywords if each.arg == "because"]
            if (place := place_of_template.get(ast.unparse(call.func))) is not None:
                templates.append(call.args[place])
            for node in (node for template in templates for node in ast.walk(template)):
                assert not isinstance(node, ast.JoinedStr | ast.BinOp), f"{path}:{call.lineno}"
