import base64
import html
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import presymp
from presymp.core.files import bundled
from presymp.views.answers import CANNOT_SAY

OUTBREAK = bundled("examples") / "data" / "outbreak.csv"
LISTS = Path(__file__).parents[1] / "inputs" / "line-lists"
RELEASED = Path(__file__).parents[1] / "released"
QUICK = ("--model", "tost-normal", "--bootstrap", 5)


def text_of(path):
    page = re.sub(r"(?s)<style>.*?</style>", "", path.read_text("utf-8"))
    return html.unescape(re.sub(r"<[^>]*>", "", page))


def headlines(path):
    return re.findall(r'class="headline">(.*?)<', path.read_text("utf-8"))


def figures(path):
    found = re.findall(r'base64,([^"]*)"', path.read_text("utf-8"))
    return [base64.b64decode(data).decode() for data in found]


@pytest.fixture
def page(tmp_path):
    return tmp_path / "brief.html"


def test_a_line_list_gives_the_numbers_of_the_other_commands_and_names_nobody(cli, page, tmp_path):
    cases = pd.read_csv(LISTS / "one-typo.csv", comment="#", dtype=str)
    for column in ("id", "infector"):
        cases[column] = "O'Secret " + cases[column]
    cases.loc[len(cases) - 1, "infector"] = "Secret' stranger"
    (folder := tmp_path / "Secret folder").mkdir()
    cases.to_csv(path := folder / "<b>ward.csv", index=False)

    outcome = cli("fit", "cases", path, *QUICK, "--output", page)
    assert (outcome.code, outcome.out) == (0, "")
    assert "Secret" in outcome.err
    assert "Secret" not in page.read_text("utf-8") + "".join(figures(page))
    assert "<b>ward" not in page.read_text("utf-8")

    text, fit = text_of(page), presymp.fit_cases(path, models="tost-normal", bootstrap=5)
    watch = presymp.quarantine(fit).quantities[0]
    r = presymp.control(fit, adherence=0.8, traced=0.8).of("fit cases, average")[
        "tracing_day_1_max_r"
    ]
    in_order = [
        "<b>ward.csv",
        f"About {fit.of('average')['presymptomatic_pct'].value:.0f}% (",
        fit.verdict,
        "How far back",
        f"{watch.value:.1f} days ({watch.lower:.1f} to {watch.upper:.1f})",
        f"up to {r.value:.1f} ({r.lower:.1f} to {r.upper:.1f})",
        "Among other pathogens",
        "who are not in the list",
        f"row {fit.suspects[0].row} (",
        "Assumptions",
        f"presymp {presymp.__version__} with presymp fit cases <b>ward.csv --model",
    ]
    places = [text.index(part) for part in in_order]
    assert places == sorted(places)
    assert "SARS-CoV-2" not in text
    assert "This outbreak" in figures(page)[-1]


@pytest.mark.slow
def test_a_saved_fit_gives_the_same_page(cli, page, tmp_path):
    fit = ("fit", "cases", LISTS / "isolation.csv", *QUICK, "--output")
    cli(*fit, page)
    cli(*fit, tmp_path / "fit.json")
    assert (
        cli("report", "--source", tmp_path / "fit.json", "--output", tmp_path / "b.html").code == 0
    )
    live, saved = (
        text_of(p).partition("How much")[2].partition("Made by")[0]
        for p in (page, tmp_path / "b.html")
    )
    assert live == saved
    assert "With nobody isolated" in live


@pytest.mark.slow
def test_too_few_links_leave_only_how_long_to_watch(cli, page, tmp_path):
    cases = pd.read_csv(OUTBREAK, comment="#").dropna(subset="exposure_start")[:15]
    cases.drop(columns="infector").to_csv(path := tmp_path / "few.csv", index=False)
    assert cli("fit", "cases", path, "--bootstrap", 20, "--output", page).code == 0
    assert [headline == CANNOT_SAY for headline in headlines(page)] == [True, True, False, True]
    assert "the list has 0" in text_of(page)
    assert "This outbreak" not in figures(page)[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "known", "words"),
    [
        ("--source best --pathogen ebola", 4, "A new one could see"),
        ("--source best --pathogen measles", 1, "is not known"),
        ("--source measles-groendyke-si", 4, "Do not rely"),
        ("--source pooled:GT", 4, "5 published generation times"),
        ("--source bi --incubation gamma:mean=6,sd=15", 1, "in conflict"),
    ],
)
def test_any_source_has_a_brief(cli, page, flags, known, words):
    assert cli("report", *flags.split(), "--output", page).code == 0
    assert sum(headline != CANNOT_SAY for headline in headlines(page)) == known
    assert words in text_of(page)


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/fit-*.json")), ids=lambda path: path.stem)
def test_every_released_fit_has_a_brief(cli, page, path):
    model = ["--model", "average: Secret-east"] if path.stem == "fit-cases-by-ward" else []
    assert cli("report", "--source", path, *model, "--output", page).code == 0
    assert len(headlines(page)) == 4
    assert text_of(page).split()[3] == path.name
    assert "Secret" not in text_of(page)
    assumed = not path.stem.startswith(("fit-cases", "fit-incubation"))
    assert ("assumes the incubation period of SARS-CoV-2" in text_of(page)) == assumed


@pytest.mark.slow
def test_each_group_has_its_own_verdict(cli, page, tmp_path):
    cases = pd.read_csv(OUTBREAK, comment="#")
    cases.assign(ward=["a. b", "c"] * (len(cases) // 2)).to_csv(
        path := tmp_path / "w.csv", index=False
    )
    until = "2030-02-06"
    fit = ("fit", "cases", path, *QUICK, "--observed-until", until, "--by", "ward", "--output")
    assert "one group" in cli(*fit, page).err
    cli(*fit, tmp_path / "fit.json")
    samples = presymp.fit_cases(
        path, models="tost-normal", bootstrap=5, by="ward", observed_until=until
    ).samples
    for group, other in (("a. b", "c"), ("c", "a. b")):
        cli(
            "report",
            "--source",
            tmp_path / "fit.json",
            "--model",
            f"average: {group}",
            "--output",
            page,
        )
        assert samples[group].verdict.text in text_of(page)
        assert samples[other].verdict.text not in text_of(page)


@pytest.mark.slow
def test_a_comparison_leads_with_its_fit(cli, page, tmp_path):
    saved = shutil.copy(RELEASED / "0.2.0" / "fit-cases.json", tmp_path / "ward.json")
    assert cli("report", "--fit", saved, "--repeats", 2, "--output", page).code == 0
    title, _, lead, *_ = filter(None, text_of(page).splitlines())
    assert title == "Transmission before symptoms in ward.json"
    assert lead.startswith("ward.json (fit cases, average): ")
    assert "names no pathogen" in lead


@pytest.mark.parametrize(
    "flags",
    ["--source bi --fit a.json", "--model gamma", "--source absent.json", "--source nobody"],
)
def test_a_brief_that_cannot_be_made_leaves_no_page(cli, page, flags):
    assert cli("report", *flags.split(), "--output", page).code == 2
    assert not page.exists()


@pytest.mark.slow
def test_a_list_that_answers_nothing_says_what_it_lacks(cli, page, write):
    rows = "1,3,,,\n2,12,1,4,5\n3,14,1,,\n"
    path = write("id,onset,infector,exposure_start,exposure_end\n" + rows)
    assert cli("fit", "cases", path, "--output", page).code == 0
    assert headlines(page) == [CANNOT_SAY] * 4
    assert re.findall(r"the list has (\d)", text_of(page)) == ["2", "1"]
    cli("fit", "cases", path, "--pathogen", "mpox", "--output", page)
    assert "not from these cases" in text_of(page)
    assert cli("fit", "cases", write("id,onset\n1,2\n"), "--output", page).code == 2


@pytest.mark.slow
def test_a_few_pairs_with_none_before_onset_do_not_rule_it_out(cli, page, write):
    lags = [2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 11]
    rows = "".join(
        f"a{n},{n},,,\nb{n},{n + lag + 4 + n % 5},a{n},{n + lag},{n + lag}\n"
        for n, lag in enumerate(lags)
    )
    path = write("id,onset,infector,exposure_start,exposure_end\n" + rows)
    outcome = cli(
        "fit", "cases", path, "--model", "onset-gamma", "--bootstrap", 20, "--output", page
    )
    assert "assume that no transmission comes before onset" in outcome.err
    assert "too few to rule it out" in headlines(page)[0]
    assert headlines(page)[1::2] == [CANNOT_SAY] * 2
    assert len(figures(page)) == 2


@pytest.mark.slow
def test_a_fit_is_of_the_default_pathogen_only_if_that_was_named(cli, page):
    fit = ("fit", "intervals", "--example", "--bootstrap", 5, "--output", page)
    assert "warning: No pathogen was named" in cli(*fit).err
    assert "quarantine: a simulated example" in text_of(page)
    assert "No pathogen" not in cli(*fit, "--pathogen", "covid").err
    assert "quarantine: SARS-CoV-2" in text_of(page)


@pytest.mark.slow
def test_a_fit_with_damaged_counts_is_refused(cli, page, write):
    saved = json.loads((RELEASED / "0.2.0" / "fit-cases.json").read_text())
    saved["settings"]["cases"] = "many"
    outcome = cli("report", "--source", write(json.dumps(saved), "fit.json"), "--output", page)
    assert (outcome.code, "damaged" in outcome.err, page.exists()) == (2, True, False)
