import base64
import html
import json
import math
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
EARLY = LISTS.parent / "early"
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

    flags = ("--title", "<i>North</i>", "--adherence", 0.9, "--look-back", 3)
    outcome = cli("fit", "cases", path, *QUICK, *flags, "--output", page)
    assert (outcome.code, outcome.out) == (0, "")
    assert "<i>" not in page.read_text("utf-8")
    assert "Secret" in outcome.err
    assert "Secret" not in page.read_text("utf-8") + "".join(figures(page))
    assert "<b>ward" not in page.read_text("utf-8")

    text, fit = text_of(page), presymp.fit_cases(path, models="tost-normal", bootstrap=5)
    watch = presymp.quarantine(fit).quantities[0]
    programme = {"adherence": 0.9, "traced": 0.8, "look_back": 3, "tracing_delay": 1}
    r = presymp.control(fit, **programme).of("fit cases, average")["tracing_day_1_r"]
    in_order = [
        "quarantine: <i>North</i>",
        f"Data up to {fit.facts.last_day}: {len(fit.cases.cases)} cases, from <b>ward.csv",
        f"{fit.of('average')['presymptomatic_pct'].value:.0f}%",
        "How far back",
        f"({watch.lower:.0f} to {watch.upper:.0f} days)",
        f"averaged {fit.of('average')['reproduction_number'].value:.1f}",
        "Proposed: isolate 90% of cases 1 day after",
        f"watch ends.{r.value:.1f} ({r.lower:.1f} to {r.upper:.1f})",
        "What would sharpen",
        "The outbreak so far",
        fit.verdict,
        "who are not in the list",
        f"row {fit.suspects[0].row} (",
        "Assumptions",
        f"presymp {presymp.__version__} with presymp fit cases <b>ward.csv --model",
    ]
    places = [text.index(part) for part in in_order]
    assert places == sorted(places)
    assert "SARS-CoV-2" not in text
    assert all("Recorded (" in figure for figure in figures(page)[2:])
    first_page = text.partition("The data\n")[0] + "".join(figures(page))
    assert not re.search("(?i)tost|normal|gamma|weibull|posterior", first_page)


@pytest.mark.slow
def test_what_has_changed_since_an_earlier_fit(cli, page, tmp_path):
    fit, old = (
        ("fit", "cases", EARLY / "middling-isolated.csv", "--observed-until"),
        tmp_path / "a.json",
    )
    cli(*fit, "2026-11-30", "--output", old)
    cli(*fit, "2026-12-12", "--output", new := tmp_path / "b.json")
    assert cli("report", "--source", new, "--since", old, "--output", page).code == 0
    assert "earlier brief (data up to 2026-11-30: 31 cases)" in text_of(page)
    rows = re.findall(r"<tr><td>(.*?)</td></tr>", page.read_text("utf-8"))
    (_, *share), _, (_, then, now, advice), _ = (row.split("</td><td>") for row in rows[:4])
    days = [presymp.quarantine(each).quantities[0].value for each in (old, new)]
    assert [then, now] == [f"{math.ceil(each - 0.05)} days" for each in days]
    assert advice == ("The same" if then == now else "Changes")
    assert (share[0] != share[1], share[2]) == (True, "The same")
    assert not headlines(page)[3].startswith("Likely")
    assert "Now: 87% of the recent cases are isolated, typically 1 day after" in text_of(page)

    assert "later data" in cli("report", "--source", old, "--since", new, "--output", page).err
    earlier = RELEASED / "0.2.0" / "fit-cases.json"
    assert cli("report", "--source", new, "--since", earlier, "--output", page).code == 0


def test_the_options_of_a_brief_are_checked_before_the_fit(cli, page, write):
    absent = cli("fit", "cases", write("nothing"), "--since", "absent.json", "--output", page)
    assert (absent.code, "absent.json" in absent.err, page.exists()) == (2, True, False)
    unused = cli("fit", "intervals", "--example", "--bootstrap", 0, "--title", "North")
    assert "--title was not used" in unused.err


@pytest.mark.parametrize(("name", "command"), [("brief", "fit cases"), ("tracing", "control")])
def test_a_name_that_people_try_leads_to_its_command(cli, name, command):
    outcome = cli(name, "cases.csv")
    assert (outcome.code, f"run presymp {command}" in outcome.err) == (2, True)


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
    assert len(figures(tmp_path / "b.html")) == 4


@pytest.mark.slow
def test_too_few_links_leave_only_how_long_to_watch(cli, page, tmp_path):
    cases = pd.read_csv(OUTBREAK, comment="#").dropna(subset="exposure_start")[:15]
    cases.drop(columns="infector").to_csv(path := tmp_path / "few.csv", index=False)
    assert cli("fit", "cases", path, "--bootstrap", 20, "--output", page).code == 0
    assert [headline == CANNOT_SAY for headline in headlines(page)] == [True, True, False, True]
    assert "the list has 0" in text_of(page)
    assert "most: who infected the cases whose infector is not known (15 of 15)" in text_of(page)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "known", "words"),
    [
        ("--source best --pathogen ebola", 4, "quarantine: Ebola"),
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
    assert headlines(page)[0].startswith("For now, assume")
    assert "too few to rule it out" in text_of(page)
    assert headlines(page)[1::2] == [CANNOT_SAY] * 2
    assert "When transmission happens" not in text_of(page)


@pytest.mark.slow
def test_a_borrowed_pathogen_is_never_the_title(cli, page):
    fit = ("fit", "intervals", "--example", "--bootstrap", 5, "--output", page)
    assert "warning: No pathogen was named" in cli(*fit).err
    assert "quarantine: a simulated example" in text_of(page)
    assert "No pathogen" not in cli(*fit, "--pathogen", "covid").err
    assert "quarantine: a simulated example" in text_of(page)


@pytest.mark.slow
def test_a_fit_with_damaged_counts_is_refused(cli, page, write):
    saved = json.loads((RELEASED / "0.2.0" / "fit-cases.json").read_text())
    saved["settings"]["cases"] = "many"
    outcome = cli("report", "--source", write(json.dumps(saved), "fit.json"), "--output", page)
    assert (outcome.code, "damaged" in outcome.err, page.exists()) == (2, True, False)
