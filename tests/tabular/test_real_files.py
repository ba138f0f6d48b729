"""Ordinary files with their right results. Those in tests/inputs are made up."""

import numpy as np
import pytest

from presymp import InputError, fit_households, fit_intervals, fit_pairs, load_registry
from presymp.distributions.solve import implied
from presymp.inference.pairs.likelihood import PairLikelihood
from presymp.inference.pairs.models import MODELS
from presymp.tabular.decoding import decode
from tests.inference.test_pairs import DAYS, read
from tests.tabular.helpers import CASES, PAIRS, cautions, fitted, paired
from tests.tabular.test_reader import workbook

FOUR = "si\n4\n5\n3\n7\n"


def test_counts_equal_the_rows_written_out(write):
    fit = fitted(CASES / "counts.csv")
    assert fit.settings["n"] == 56
    assert (
        fit.rows() == fitted(write("si\n" + "2\n" * 30 + "3\n" * 20 + "5\n" * 4 + "9\n14\n")).rows()
    )


@pytest.mark.parametrize("heading", ["n", "Freq", "Number of pairs"])
@pytest.mark.parametrize("fit", [fitted, paired])
def test_counts_of_pairs(write, fit, heading):
    counted = write(f"{PAIRS.strip()},{heading}\n0,4,3\n0,9,0\n0,2,2\n0,7,1\n", "c.csv")
    assert fit(counted).rows() == fit(write(PAIRS + "0,4\n" * 3 + "0,2\n" * 2 + "0,7\n")).rows()


@pytest.mark.parametrize("text", ["si,n\n4,1\n5,2\n3,3\n7,4\n", "si,cases\n4,9\n5,2\n3,3\n7,4\n"])
def test_a_column_that_may_be_a_count(write, text):
    fit = fitted(write(text))
    assert (fit.settings["n"], "may be a count" in cautions(fit)) == (4, True)
    assert fitted(write(text), columns={"count": text.split()[0][3:]}).settings["n"] > 4


def test_households_take_counts_missing_onsets_and_mistyped_years(write):
    rows = "a,symptomatic,0,1\na,uninfected,,3\na,symptomatic,unknown,1\n"
    rows += "b,symptomatic,2,1\nb,symptomatic,370,1\n"
    fit = fit_households(write("household,status,onset,count\n" + rows), draws=10, warmup=0)
    assert (fit.settings["people"], list(fit.left_out)) == (4, ["row 4"])
    assert "row 6, column onset" in cautions(fit)


@pytest.mark.parametrize("heading", ["incubation_period", "Age", "onset day", "CaseID"])
def test_another_quantity_is_fitted_only_if_named(write, heading):
    path = write(FOUR.replace("si", heading))
    with pytest.raises(InputError, match=r"fit incubation|another quantity"):
        fitted(path)
    assert heading in cautions(fitted(path, column=heading))


def test_weeks_and_hours_are_converted_and_censored_in_their_unit(write):
    days = fitted(write("si\n1\n2\n1\n3\n2\n2\n")).of("gamma")
    hours = write("si,unit\n" + "".join(f"{value},h\n" for value in "121322"), "h.csv")
    for path, factor in ((CASES / "weeks.csv", 7), (hours, 1 / 24)):
        fit = fitted(path)
        assert "Converted" in " ".join(fit.notes)
        for name in ("mean", "sd"):
            assert fit.of("gamma")[name].value == pytest.approx(factor * days[name].value, rel=1e-3)
    with pytest.raises(InputError, match="is in weeks"):
        paired(write("infector_onset (weeks),infectee_onset (weeks)\n0,1\n0,2\n1,2\n"))


def test_a_registrys_units(write):
    head = "id,interval,distribution,"
    for text in ("mean,sd,unit\na,SI,gamma,120,48,hours", "mean (h),sd_hours\na,SI,gamma,120,48"):
        assert load_registry(write(head + text)).estimates[0].distribution.moments == pytest.approx(
            (5, 2)
        )
    with pytest.raises(InputError, match="is in hours"):
        load_registry(write(head + "mean (hours),sd\na,SI,gamma,120,48"))


def test_a_mean_that_is_out_of_line(cli, write):
    rows = "".join(f"r{mean},SI,gamma,{mean},4\n" for mean in (5, 6, 120))
    said = cli("check", write("id,interval,distribution,mean,sd\n" + rows)).err
    assert "row 4, column mean: the mean of 120 days is far" in said
    assert (
        "out of line" in cli("estimate", "--distribution", "gamma", "--mean", 120, "--sd", 50).err
    )


@pytest.mark.parametrize("fit", [fitted, paired])
def test_a_mistyped_year_is_named(fit):
    with pytest.raises(InputError, match=r"row 2, column infectee_onset.* year"):
        fit(CASES / "mistyped-year.csv")


@pytest.mark.parametrize("fit", [fitted, paired])
def test_missing_onsets_are_left_out_with_one_note(fit):
    result = fit(CASES / "missing-onsets.csv")
    assert list(result.left_out) == ["row 3", "row 4", "row 5"]
    assert "Left out 3 rows with no onset: rows 3, 4, 5." in result.notes


def test_repeated_errors_are_grouped(cli, write):
    outcome = cli("fit", "pairs", write(PAIRS + "".join(f"1,2020-2-{x}x\n" for x in range(300))))
    assert (outcome.code, outcome.err.count("\n"), "Likewise 299 more" in outcome.err) == (
        2,
        2,
        True,
    )


def test_workbooks(write):
    with pytest.raises(InputError, match="open and save"):
        fitted(CASES / "uncalculated-formulas.xlsx")
    hidden = fitted(CASES / "hidden-row.xlsx")
    assert (
        hidden.settings["n"],
        "hidden rows are used like any other: row 14" in hidden.notes[0],
    ) == (13, True)
    (row,) = load_registry(CASES / "percent-headings.xlsx").estimates
    assert (row.reported["q2.5"], row.reported["q97.5"]) == (2, 12)


@pytest.mark.parametrize(
    "content",
    ["id,si\na,4\nb,5\nc,3\nTotal,12\n", workbook([["si"], [4], [5], [3], ["=SUM(A2:A4)"]])],
    ids=["csv", "xlsx"],
)
def test_a_totals_row_is_named(write, content):
    with pytest.raises(InputError, match="row 5: this is a totals row"):
        fitted(write(content))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        (
            "own-headings.csv",
            {"columns": {"infector_onset": "Source ill", "infectee_onset": "contact ill"}},
        ),
        ("epiestim-layout.csv", {}),
        ("chinese-gbk.csv", {"where": {"city": "武汉"}}),
    ],
)
def test_the_same_four_intervals(write, name, options):
    assert fitted(CASES / name, **options).rows() == fitted(write(FOUR)).rows()
    if "gbk" not in name:
        assert (
            paired(CASES / name, **options).rows()
            == paired(write(PAIRS + "0,4\n0,5\n0,3\n0,7\n")).rows()
        )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), '--map "infector_onset=source ill" --map "infectee_onset=contact ill"'),
        (("--map", "source ill=infector_onset"), "The name comes first"),
        (("--map", "dataset=city"), "no heading is 'city'"),
        (("--where", "source ill=99"), "no row has '99'"),
        (("--map", "dataset"), "cannot use"),
        (("--encoding", "klingon"), "is not known"),
    ],
)
def test_a_slip_in_the_reading_flags(cli, flags, message):
    outcome = cli("fit", "pairs", CASES / "own-headings.csv", *flags)
    assert (outcome.code, message in outcome.err) == (2, True)


def test_a_registry_takes_the_flags_and_keeps_its_incubation_period(cli, write):
    rows = "a,SI,gamma,5,4,x,\nb,SI,gamma,6,4,y,\nip,IP,gamma,4,2,,yes\n"
    flags = ("--registry", write("name,interval,distribution,average,sd,wave,default\n" + rows))
    flags += ("--map", "id=name", "--map", "mean=average", "--where", "wave=Y")
    found = cli("simulate-b", "--method", "exact", *flags, "--format", "csv").rows
    assert (len(found), found[1]["name"], float(found[1]["value"])) == (16, "b", pytest.approx(2))


@pytest.mark.parametrize(
    ("text", "page"),
    [
        *[(text, "gbk") for text in ("武汉", "北京,深圳", "上海市")],
        *[(text, "shift_jis") for text in ("東京", "大阪府", "さいたま")],
        *[(text, "cp1250") for text in ("Łódź", "Dvořák", "Český Těšín", "Gdańsk,Wrocław")],
        *[("Москва", "cp1251"), ("서울,부산,대구,인천,광주", "cp949"), ("Besançon", "cp1252")],
    ],
)
def test_code_pages(text, page):
    assert decode(f"a,{text}\n".encode(page), "t").text == f"a,{text}\n"


def test_an_encoding_settles_a_guess():
    found = decode("Plzeň".encode("cp1250"), "t", "cp1250")
    assert (found.text, found.guess) == ("Plzeň", None)


def test_a_median_with_its_range(write):
    registry = load_registry(CASES / "median-and-range.csv")
    found = registry.estimates[0].distribution
    assert implied(found, "median") == pytest.approx(5)
    assert [implied(found, name) for name in ("q2.5", "q97.5")] == pytest.approx([1, 13], abs=0.35)
    assert "expected extremes of 25 values" in registry.warnings[0].message
    # The expected range of 25 standard normal values is 3.931.
    path = write("id,interval,distribution,median,n\na,SI,normal,5 (range 1-9),25\n")
    assert load_registry(path).estimates[0].distribution.moments == pytest.approx(
        (5, 8 / 3.931), rel=0.005
    )


def test_an_onset_window_averages_its_days(write):
    head = "infector_onset_start,infector_onset_end,infectee_onset\n"
    rest = "0,0,4\n0,0,6\n0,0,3\n0,0,9\n"

    def likelihood(row):
        pairs = read(write(head + rest + row)).pairs
        each = PairLikelihood(pairs, DAYS)
        return np.exp(
            each.loglik(MODELS["tost-t"], each.counts)(np.array([4.0, -0.5, 2.0])[:, None, None])[0]
        )

    assert likelihood("0,2,7") == pytest.approx(
        np.mean([likelihood(f"{d},{d},7") for d in range(3)])
    )


@pytest.mark.slow
def test_published_files(published_data):
    park = published_data / "park-serial-intervals.xlsx"
    for where, n, mean in (
        (None, 2529, 3.43),
        ({"strain": "SGTF", "household": "within"}, 644, 3.13),
    ):
        fit = fit_intervals(park, column="serial", where=where, bootstrap=0)
        assert (fit.settings["n"], fit.of("normal")["mean"].value) == (
            n,
            pytest.approx(mean, abs=0.01),
        )
    columns = {"infector_onset_start": "x.lb", "infector_onset_end": "x.ub", "infectee_onset": "y"}
    he = fit_pairs(
        published_data / "he-pairs.xlsx", columns=columns, incubation="li-incubation", bootstrap=0
    )
    assert he.settings["pairs"] == 77
    assert 25 < he.of(he.models[0])["presymptomatic_pct"].value < 69
