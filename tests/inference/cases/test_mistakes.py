"""No single record decides the answer, or the verdict."""

import numpy as np
import pandas as pd
import pytest

from examples.records import Records
from presymp import InputError, fit_cases
from tests.inference.cases.lists import (
    FILES,
    LIST,
    NEVER_BEFORE,
    OFTEN_BEFORE,
    PERIOD,
    notes,
    quick,
    share,
)

pytestmark = pytest.mark.slow  # nearly every test samples several posteriors


def test_a_mistyped_onset_is_named_and_changes_nothing():
    clean, typo = (fit_cases(FILES / f"{n}.csv") for n in ("none-before", "one-typo"))
    assert share(typo).value == pytest.approx(share(clean).value, abs=0.2)
    assert typo.settings["finding"] == "little_or_none"
    assert [suspect[:3] for suspect in typo.suspects] == [(15, "13", "onset")]
    assert "row 15 ('13': onset)" in notes(typo)
    assert clean.suspects == ()
    assert {note.code for note in clean.notes} == {"verdict_rows", "reproduction_number_basis"}


def test_siblings_are_not_transmission_before_onset():
    fit = fit_cases(FILES / "coprimary.csv", bootstrap=20)
    assert share(fit).value < 2
    assert "data show" not in fit.verdict
    clean, wrong = (pd.read_csv(FILES / f"{name}.csv") for name in ("none-before", "coprimary"))
    changed = set(clean["id"][clean["infector"].fillna(-1) != wrong["infector"].fillna(-1)])
    assert set() < {int(suspect.id) for suspect in fit.suspects} <= changed
    chances = [suspect.chance for suspect in fit.suspects]
    assert chances == sorted(chances, reverse=True)


def test_the_verdict_gives_the_share_if_doubted_links_prove_right():
    cases = Records(windows=1, siblings=0.15).finished(NEVER_BEFORE, np.random.default_rng(0))
    fit = fit_cases(cases, bootstrap=10)
    assert share(fit).value < 3
    assert "If they prove right" in fit.verdict


def test_a_wrong_year_is_named_at_the_infector_who_has_it():
    cases = Records().finished(OFTEN_BEFORE, np.random.default_rng(0))
    infector = int(cases["infector"].mode()[0])
    cases.loc[infector, "onset"] -= 365
    with pytest.raises(InputError, match="Check the year") as raised:
        quick(cases)
    assert [problem.row for problem in raised.value.problems] == [infector + 2]


def test_one_early_exposure_among_a_thousand():
    fit = fit_cases(FILES / "one-early.csv", bootstrap=20)
    assert share(fit).value < 6
    assert share(fit).lower == pytest.approx(0, abs=0.05)
    assert "within a day of onset" in fit.verdict


def test_the_share_of_mistakes_is_recovered():
    cases = Records(siblings=0.1).finished(NEVER_BEFORE, np.random.default_rng(0), 2000)
    fit = fit_cases(cases, bootstrap=0)
    assert fit.of("average")["mistakes_pct"].value == pytest.approx(10, abs=2.5)
    assert share(fit).value < 1


def test_typos_move_neither_the_incubation_period_nor_the_look_back():
    clean, typos = (
        fit_cases(
            Records(typos=rate).finished(OFTEN_BEFORE, np.random.default_rng(0), 600), bootstrap=0
        )
        for rate in (0, 0.03)
    )
    periods = [fit.timings["average"].incubation.moments for fit in (typos, clean)]
    assert periods[0] == pytest.approx(periods[1], abs=0.1)
    assert typos.timings["average"].tost.quantile(0.1) == pytest.approx(
        clean.timings["average"].tost.quantile(0.1), abs=0.2
    )


def test_a_list_that_is_mostly_mistakes_gives_no_number():
    cases = Records(windows=1).finished(OFTEN_BEFORE, np.random.default_rng(0))
    fit = quick(cases, incubation="gamma:mean=30,sd=2")
    assert (share(fit).value, fit.suspects) == (None, ())
    assert "`incubation` does not suit" in notes(fit)


def test_cycles_and_self_links_are_left_out_with_one_warning(write):
    fit = quick(write(LIST + "S,9,S,,\nX,9,Y,,\nY,9,Z,,\nZ,9,X,,\nP,8,Q,,\nQ,9,P,,\n"))
    (warning,) = (note for note in fit.notes if "cannot be true" in note)
    for part in ("'S' (row 15) is its own", "(rows 16, 17, 18) form", "(rows 19, 20) form"):
        assert part in warning
    assert share(fit).value == share(quick(write(LIST))).value


def test_a_cycle_that_another_infector_resolves_is_kept(write):
    fit = quick(write(LIST + "X,9,A;Y,,\nY,10,X,,\n"))
    assert ("form a cycle" in notes(fit), fit.settings["pairs"]) == (True, 13)


def test_a_few_impossible_windows_do_not_stop_the_fit():
    cases = Records().finished(OFTEN_BEFORE, np.random.default_rng(0))
    late, reversed_ = cases.dropna().index[:2]
    cases.loc[late, ["exposure_start", "exposure_end"]] += 30
    cases.loc[reversed_, "exposure_start"] += 30
    fit = quick(cases, incubation=None)
    assert str(late) in [suspect.id for suspect in fit.suspects]
    assert f"end before they start: row {reversed_ + 2}." in notes(fit)


def test_an_unknown_candidate_is_never_direct_evidence(write):
    fit = fit_cases(FILES / "unknown-candidate.csv", incubation=PERIOD, bootstrap=0)
    assert (fit.settings["pairs_exposed_before_onset"], share(fit).value < 1) == (0, True)
    for infectors, early in (("B", 1), ("B;unknown", 0), ("B;N", 0), ("B;stranger", 0)):
        fit = quick(write(f"{LIST}N,,,,\nX,7,{infectors},1,1\n"))
        assert fit.settings["pairs_exposed_before_onset"] == early


def test_with_no_windows_there_is_no_count_of_direct_evidence(write):
    assert "no direct evidence either way" in quick(write(LIST)).verdict


def test_evidence_from_one_infector_does_not_show():
    fit = fit_cases(FILES / "unknown-exposures.csv", incubation=PERIOD, bootstrap=20)
    assert fit.settings["pairs_exposed_before_onset"] == 19
    assert "data show" not in fit.verdict
    assert "only one infector" in fit.verdict


def test_sharp_timing_is_an_answer():
    fit = fit_cases(FILES / "sharp-timing.csv", bootstrap=0)
    values = [fit.of("average")[name].value for name in ("tost_mean", "tost_sd")]
    assert values == pytest.approx([0.2, 0.8], abs=0.1)
    assert share(fit).value == pytest.approx(41, abs=4)


def test_exposures_that_are_all_on_the_day_of_onset_settle_nothing():
    days = np.rint(np.random.default_rng(0).gamma(16, 0.6, 40))
    cases = pd.DataFrame({"id": range(40), "onset": days, "infector": 100 + np.arange(40) // 2})
    cases = pd.concat([cases.assign(exposure=0), pd.DataFrame({"id": range(100, 120), "onset": 0})])
    fit = fit_cases(cases)
    assert share(fit).lower < 10 < 60 < share(fit).upper
    assert (fit.settings["finding"], "rests on the priors" in notes(fit)) == ("unsettled", True)


def test_andes_virus_in_epuyen(published_data):
    columns = {"id": "patient_id", "infector": "source_case"}
    columns |= {"exposure_start": "exposure_lower", "exposure_end": "exposure_upper"}
    fit = fit_cases(published_data / "andes-epuyen-cases.csv", columns=columns)
    found = fit.of("average")
    assert abs(found["tost_mean"].value) < 0.25
    assert found["tost_sd"].value < 0.7
    assert found["incubation_mean"].value == pytest.approx(22.5, abs=0.3)
    assert share(fit).lower < 40 < share(fit).upper
    assert fit.settings["finding"] == "unsettled"
