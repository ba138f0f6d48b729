"""A marker goes in every text cell, flag value and folder name, and no page may contain it."""

import json
import tempfile
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from presymp.core.files import bundled
from presymp.inference.identifiers import Members, holds_ids
from tests.publishing.test_brief import LISTS, QUICK, RELEASED, figures, text_of

MARKER = "qzx"
EXAMPLES = bundled("examples") / "data"


def marked_text(test):
    """Around the marker is punctuation that messages also use, and that is legal in a folder."""
    around = st.text("a '(){}[]`:.", max_size=3)
    texts = st.tuples(around, around).map(lambda ends: f"a{ends[0]}{MARKER}{ends[1]}b")
    fixtures = [HealthCheck.function_scoped_fixture]
    return settings(max_examples=2, suppress_health_check=fixtures)(
        example(mark=f"O'{MARKER} (row 2): x")(given(mark=texts)(test))
    )


def folder_named(mark, tmp_path):
    (folder := Path(tempfile.mkdtemp(dir=tmp_path)) / mark.replace(":", "")).mkdir()
    return folder


def assert_clean(outcome, page):
    assert outcome.code in (0, 1), outcome.err
    assert MARKER not in (page.read_text("utf-8") + "".join(figures(page))).lower()


def messy_line_list(mark):
    cases = pd.read_csv(LISTS / "one-typo.csv", comment="#", dtype=str)
    for column in ("id", "infector"):
        cases[column] = mark + cases[column]
    cases.loc[200, "infector"] = f"{mark} stranger"
    cases.loc[201, "infector"] = cases.loc[201, "id"]
    cases["isolation"] = cases["onset"].mask(cases.index == 5, f"{mark} 3")
    cases["unit"] = cases[f"last contact {mark}"] = cases[f"site {mark}"] = mark
    cases["onset"] = cases["onset"].mask(cases.index == 210, mark.replace("2", ""))
    return cases.rename(columns={"onset": f"ill {mark}"})


def own_registry(mark, folder):
    rows = pd.DataFrame({"id": [f"{mark}{n}" for n in range(4)], "pathogen": mark, "study": mark})
    rows = rows.assign(interval=["IP", "SI", "SI", "SI"], distribution="gamma", mean=[6, 8, 9, 9])
    rows = rows.assign(sd=[3, 5, 2, 4], n=[None, 40, None, 9], exclude=["", "", "", mark])
    rows.to_csv(path := folder / "registry.csv", index=False)
    return path


@pytest.mark.slow
@marked_text
def test_no_page_of_a_line_list_shows_a_users_text(cli, tmp_path, mark):
    folder = folder_named(mark, tmp_path)
    cases, page, saved = messy_line_list(mark), folder / f"{MARKER}.html", folder / "fit.json"
    with pd.ExcelWriter(path := folder / "cases.xlsx") as book:
        cases.to_excel(book, sheet_name=MARKER, index=False)
    links = pd.DataFrame({"from": [f"{mark}1", mark], "to": [f"{mark}?", f"{mark}7"]})
    links.to_csv(folder / "links.csv", index=False)
    fit = ["fit", "cases", path, *QUICK, "--contacts", folder / "links.csv", "--sheet", MARKER]
    fit += ["--map", f"onset=ill {mark}", "--where", f"site {mark}={mark}"]

    outcome = cli(*fit, "--pathogen", mark, "--output", page)
    assert outcome.err.count(MARKER) > 10
    assert_clean(outcome, page)
    assert "links.csv" in text_of(page)
    assert cli(*fit, "--output", saved).code == 0
    assert_clean(cli("report", "--source", saved, "--output", page), page)
    assert "Left out links that cannot be true: […] (row 203)" in text_of(page)


@pytest.mark.slow
@marked_text
def test_no_brief_shows_the_text_of_a_users_registry(cli, tmp_path, mark):
    folder = folder_named(mark, tmp_path)
    page, registry = folder / "page.html", ("--registry", own_registry(mark, folder))
    for source in ("best", f"{mark}2", f"study:{mark}", f"{mark}0"):
        assert_clean(cli("report", "--source", source, *registry, "--output", page), page)
        assert "quarantine: registry.csv" in text_of(page)
        assert "row 2 of registry.csv" in text_of(page)
    fit = ("fit", "cases", LISTS / "one-typo.csv", *QUICK, "--incubation", f"{mark}0", *registry)
    assert_clean(cli(*fit, "--output", page), page)


@pytest.mark.slow
@marked_text
def test_no_page_of_the_other_fits_shows_a_users_text(cli, tmp_path, mark):
    folder = folder_named(mark, tmp_path)
    page = folder / "page.html"
    homes = pd.read_csv(EXAMPLES / "households.csv", comment="#", dtype=str)
    homes["household"] = mark + homes["household"].mask(homes.index == 0, "alone")
    pairs = pd.read_csv(EXAMPLES / "pairs.csv", comment="#", dtype=str)
    pairs = pairs.assign(
        dataset=mark + pairs["dataset"], id=[f"{mark}{n % 250}" for n in pairs.index]
    )
    delays = pd.DataFrame({f"{mark} age": [3, 5, 4, 8, 6, 12, 7, 999, 5, 9], mark: mark})
    for command, table, flags in (
        ("households", homes, ["--draws", 20, "--warmup", 20]),
        (
            "pairs",
            pairs,
            ["--model", "gt-gamma", "--bootstrap", 3, "--exclude-dataset", pairs["dataset"][0]],
        ),
        ("intervals", delays, ["--column", f"{mark} age", "--bootstrap", 3]),
    ):
        table.to_csv(path := folder / "data.csv", index=False)
        outcome = cli("fit", command, path, *flags, "--output", page)
        assert outcome.err.count(MARKER) > 1
        assert_clean(outcome, page)


def by_infector(mark):
    lags = [4, 5, 5, 6, 7, 7, 8, 9, 11, 14, 3, 6]
    rows = [(f"{mark}{who}", 0, None, None) for who in "AB"]
    rows += [
        (f"{mark}{who}{n}", lag + (who == "B"), f"{mark}{who}", f"{mark}-{who.lower()}")
        for who in "AB"
        for n, lag in enumerate(lags)
    ]
    return pd.DataFrame(rows, columns=["id", "onset", "infector", "cluster"])


@pytest.mark.slow
@pytest.mark.parametrize("column", ["infector", "cluster"])
def test_groups_that_stand_for_people_are_numbered(cli, tmp_path, column):
    by_infector(MARKER).to_csv(path := tmp_path / "cases.csv", index=False)
    saved, page = tmp_path / "fit.json", tmp_path / "page.html"
    fit = ("fit", "cases", path, *QUICK, "--by", column, "--incubation", "gamma:mean=5,sd=2")
    assert cli(*fit, "--output", saved).code == 0
    model = list(json.loads(saved.read_text())["settings"]["groups"])[1]
    outcome = cli("report", "--source", saved, "--model", f"average: {model}", "--output", page)
    assert_clean(outcome, page)
    assert "for one group only: group 2." in text_of(page)
    assert_clean(cli("report", "--fit", saved, "--repeats", 2, "--output", page), page)
    assert "average: group 1" in text_of(page)


@pytest.mark.slow
def test_a_comparison_hides_the_ids_in_new_and_released_fits(cli, tmp_path):
    folder = folder_named(MARKER, tmp_path)
    messy_line_list(MARKER).to_csv(path := folder / "cases.csv", index=False)
    saved, page = folder / "fit.json", folder / "page.html"
    assert (
        cli("fit", "cases", path, *QUICK, "--map", f"onset=ill {MARKER}", "--output", saved).code
        == 0
    )
    fits = ("--fit", saved, "--fit", RELEASED / "0.3.0" / "fit-cases-by-ward.json")
    assert_clean(cli("report", *fits, "--repeats", 2, "--output", page), page)
    assert "row 15 ([…]: onset)" in text_of(page)
    assert "Secret" not in text_of(page) + "".join(figures(page))


@pytest.mark.slow
def test_the_report_cites_its_registry_but_shows_no_folder_filter_or_other_cell(cli, tmp_path):
    folder = folder_named(MARKER, tmp_path)
    rows = pd.read_csv(own_registry("Example", folder))
    rows.assign(**{MARKER: MARKER, "unit": MARKER}).to_csv(path := folder / "r.csv", index=False)
    page, where = folder / "page.html", ("--where", f"{MARKER}={MARKER}")
    outcome = cli("report", "--registry", path, *where, "--repeats", 2, "--output", page)
    assert_clean(outcome, page)
    assert "Example1" in text_of(page)
    assert "r.csv, column K: […] is not a unit of time" in text_of(page)


@pytest.mark.parametrize(
    ("heading", "groups", "expected"),
    [
        ("ward", {"east": "1 2 3", "west": "4 5 6"}, False),
        ("wave", {"1": "1 2 3", "2": "4 5 6"}, False),
        ("age", {"0-4": "1 2 3", "5-17": "4 5 6"}, False),
        ("chain", {"1": "1 2 3", "4": "4 5 6"}, True),
        ("chain", {"from 2": "1 2 3", "other": "4 5 6"}, True),
        ("chain", {"chain of ANN LI": "1 2 3", "other": "4 5 6"}, True),
        ("cluster", {"Li": "1", "Wu": "4 5"}, True),
        ("Household ID", {"h1": "1 2 3", "h2": "4 5 6"}, True),
        ("sourceName", {"x": "1 2 3", "y": "4 5 6"}, True),
    ],
)
def test_which_columns_hold_ids(heading, groups, expected):
    members = {name: Members(len(ids.split()), ids.split()) for name, ids in groups.items()}
    assert holds_ids([heading], members, ids=[*"123456", "Ann Li"]) == expected


@pytest.mark.slow
def test_a_group_that_borrows_its_incubation_period_says_so(cli, tmp_path):
    cases = pd.read_csv(LISTS / "one-typo.csv", comment="#", dtype=str)
    cases["ward"] = ["East", "West"] * (len(cases) // 2)
    cases.loc[cases["ward"] == "West", ["exposure_start", "exposure_end"]] = None
    cases.to_csv(path := tmp_path / "cases.csv", index=False)
    saved, page = tmp_path / "fit.json", tmp_path / "page.html"
    cli("fit", "cases", path, *QUICK, "--by", "ward", "--pathogen", "mpox", "--output", saved)
    for group, period in (("East", "fitted"), ("West", "mpox-ward-ip")):
        cli("report", "--source", saved, "--model", f"average: {group}", "--output", page)
        assert f"Incubation period: {period} (" in text_of(page)
        assert ("windows of exposure add nothing" in text_of(page)) == (group == "West")
        assert f'--model "average: {group}"' in text_of(page)


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", f",study={MARKER}"])
def test_an_inline_incubation_period_shows_if_it_has_only_numbers(cli, tmp_path, more):
    page, period = tmp_path / "page.html", f"gamma:mean=5,sd=2{more}"
    assert_clean(cli("report", "--source", "bi", "--incubation", period, "--output", page), page)
    assert ("Incubation period: gamma:mean=5,sd=2 (" in text_of(page)) == (not more)
