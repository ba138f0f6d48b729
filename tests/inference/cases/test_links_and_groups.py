import numpy as np
import pandas as pd
import pytest

from examples.records import Records
from presymp import InputError, control, fit_cases
from tests.inference.cases.lists import FILES, LIST, NEVER_BEFORE, OFTEN_BEFORE, notes, quick, share

pytestmark = pytest.mark.slow  # nearly every test samples several posteriors


def test_windows_on_links_are_those_on_cases():
    cases = Records().finished(OFTEN_BEFORE, np.random.default_rng(0))
    links = cases.dropna(subset="infector").rename(columns={"infector": "from", "id": "to"})
    fit = quick(cases[["id", "onset"]], contacts=links.drop(columns="onset"), incubation=None)
    assert fit.rows() == quick(cases, incubation=None).rows()


def test_mapped_windows_in_the_contacts():
    fit = fit_cases(
        FILES / "links-cases.csv",
        contacts=FILES / "links-with-windows.csv",
        columns={"exposure_start": "first_met", "exposure_end": "last_met"},
        bootstrap=0,
    )
    assert share(fit).value == pytest.approx(79, abs=4)
    assert "20 of 29" in fit.verdict


def test_a_wrong_year_in_the_contacts_is_named_there(write):
    rows = "".join(f"A,{n},{-365 if n == 3 else 1}\n" for n in range(1, 12))
    with pytest.raises(InputError, match=r"links\.csv, row 4, column exposure_start: a lag"):
        quick(write(LIST), contacts=write(f"from,to,exposure_start\n{rows}", "links.csv"))


def test_a_mapped_column_that_holds_no_days_is_refused(write):
    contacts = write("from,to,met\nA,1,at home\nA,2,3 times\nA,3,4 times\n", "links.csv")
    with pytest.raises(InputError, match="column met: its cells are not days"):
        quick(write(LIST), contacts=contacts, columns={"exposure_start": "met"})


def test_codes_of_exposure_in_the_contacts_are_not_days():
    cases = Records().finished(OFTEN_BEFORE, np.random.default_rng(0))
    links = cases.dropna().rename(columns={"infector": "from", "id": "to"})
    cases, days, links = cases[["id", "onset"]], links["exposure_end"], links[["from", "to"]]
    coded = quick(cases, contacts=links.assign(exposure=np.resize([1, 2, 3, 4], len(links))))
    assert "may be codes" in notes(coded)
    assert coded.rows() == quick(cases, contacts=links).rows()
    assert quick(cases, contacts=links.assign(exposure=days)).settings["windows"] == len(links)


def test_each_possible_infector_has_its_own_window(write):
    """B's contact came after X fell ill, so only A's counts."""
    heading, cases = "from,to,exposure_start,exposure_end\n", write(LIST + "X,9,,,\n")
    both = quick(cases, contacts=write(heading + "A,X,2,3\nB,X,12,13\n", "both.csv"))
    one = quick(cases, contacts=write(heading + "A,X,2,3\n", "one.csv"))
    assert share(both).value == pytest.approx(share(one).value, abs=1.5)


def test_unknown_among_dates_is_an_empty_cell(write):
    text = (FILES / "unknown-exposures.csv").read_text()
    assert quick(write(text)).rows() == quick(write(text.replace("unknown", ""))).rows()


@pytest.fixture(scope="module")
def variants():
    rng = np.random.default_rng(0)
    first, second = (Records().finished(each, rng, 120) for each in (OFTEN_BEFORE, NEVER_BEFORE))
    second[["id", "infector"]] += 1000
    return first.assign(wave="wave 10"), second.assign(wave="Wave 9")


def test_each_group_is_its_own_fit_and_differences_have_intervals(variants):
    fit = quick(pd.concat(variants), by="wave", incubation=None, bootstrap=20)
    alone = [share(quick(cases, incubation=None)).value for cases in variants]
    together = [share(fit, f"average: {name}").value for name in ("wave 10", "Wave 9")]
    assert together == pytest.approx(alone, abs=0.01)
    difference = share(fit, "difference: wave 10 - Wave 9")
    assert difference.value == pytest.approx(together[0] - together[1])
    assert 0 < difference.lower < difference.value < difference.upper

    with pytest.raises(InputError, match="Pick one"):
        control(fit)
    assert control(fit, model="average: wave 9").rows()


def test_a_pair_goes_by_its_infectee(variants):
    cases = variants[0].assign(place=np.resize(["home", "work", "Home ", ""], len(variants[0])))
    fit, linked = quick(cases, by="place"), cases.dropna(subset="infector")
    assert fit.of("average: work")["pairs"].value == sum(linked["place"] == "work")
    assert len(fit.samples) == 2
    assert "with nothing in column 'place'" in notes(fit)


@pytest.mark.parametrize(
    ("cells", "groups"),
    [(["None", "Full", "-"], ["Full", "None"]), (["++", "-", "NA"], ["++", "-"])],
)
def test_none_and_minus_can_be_groups(variants, write, cells, groups):
    cases = variants[0].assign(status=np.resize(cells, len(variants[0])))
    assert list(quick(write(cases.to_csv(index=False)), by="status").samples) == groups


def test_a_protocol_in_one_group_is_named():
    rng = np.random.default_rng(0)
    free, cut = (Records(traced_from=days).finished(OFTEN_BEFORE, rng) for days in (None, 0))
    cut[["id", "infector"]] += 1000
    fit = quick(pd.concat([free.assign(team="a"), cut.assign(team="b")]), by="team")
    (warning,) = (note for note in fit.notes if "traced_from" in note)
    assert warning.startswith("For 'b'")


def test_groups_on_the_command_line(cli, write, variants, tmp_path):
    path = write(pd.concat(variants).to_csv(index=False))
    fit = ("fit", "cases", path, "--bootstrap", 0, "--model", "tost-normal", "--by")
    assert "Difference: wave 10 - Wave 9" in cli(*fit, "wave", "--plot", tmp_path / "a.png").out
    for arguments, message in (
        (["id"], "no value has the 3 cases"),
        (["strain"], "strain"),
        (["wave", "--append-to", tmp_path / "new.csv", "--id", "x"], "adds one row"),
    ):
        done = cli(*fit, *arguments)
        assert (done.code, message in done.err) == (2, True)
