"""A guess that changes a number is said, and in a warning where two readings are both likely."""

import datetime
import shlex

import numpy as np
import pandas as pd
import pytest

from presymp import InputError, fit_cases, fit_households
from presymp.core.arguments import as_flags
from presymp.inference.cases.data.columns import CASES as LINE_LIST
from presymp.inference.delays.data import SCHEMA as INTERVALS
from presymp.inference.households.data import SCHEMA as HOUSEHOLDS
from presymp.inference.households.data import read_households
from presymp.inference.households.settings import HouseholdSettings
from presymp.registry.schema import SCHEMA as REGISTRY
from presymp.tabular.hints import hints
from tests.tabular.helpers import (
    CASES,
    PAIRS,
    cautions,
    fitted,
    incubation,
    mean_of,
    notes,
    paired,
)

SIX = [2, 3, 5, 5, 8, 13]
QUICK = {"bootstrap": 0, "models": ["tost-normal"]}


def numbered(size=60):
    days = np.random.default_rng(1).poisson(5, size) + 1
    return pd.DataFrame({"n": range(1, size + 1), "si": days})


def test_row_numbers_with_one_deleted():
    fit = fitted(CASES / "row-numbers.csv", models=["lognormal"])
    assert (fit.settings["n"], round(mean_of(fit), 2)) == (39, 6.95)
    assert "seems to number the rows" in cautions(fit)
    assert fitted(CASES / "row-numbers.csv", columns={"count": "n"}).settings["n"] == 799


EDITS = {
    "sorted": lambda frame: frame.sort_values("si"),
    "reversed": lambda frame: frame[::-1],
    "a third kept, and sorted": lambda frame: frame[::3].sort_values("si"),
    "with ids, sorted": lambda frame: frame.assign(id=frame.n * 7).sort_values("si"),
    "stacked": lambda frame: pd.concat([frame, frame[:20]]),
    "stacked and sorted": lambda frame: pd.concat([frame, frame]).sort_values("si"),
    "one typed twice, and sorted": lambda frame: frame.replace({"n": {7: 8}}).sort_values("si"),
    "from 0": lambda frame: frame.assign(n=frame.n - 1).sort_values("si"),
    "headed count": lambda frame: frame.rename(columns={"n": "count"}),
    "the sample's size": lambda frame: frame.assign(n=len(frame)),
    "words": lambda frame: frame.assign(frequency="daily").drop(columns="n"),
}


@pytest.mark.parametrize("edit", EDITS)
def test_what_is_no_count_is_no_weight(edit):
    frame = EDITS[edit](numbered())
    fit = fitted(frame, bootstrap=0)
    assert (fit.settings["n"], "is not used as one" in cautions(fit)) == (len(frame), True)


@pytest.mark.parametrize("size", [15, 60, 400, 20_000])
@pytest.mark.parametrize("order", ["si", "n"])
def test_real_counts_are_weights(size, order):
    tally = numbered(size).groupby("si").size().reset_index(name="n")
    fit = fitted(tally.sort_values(order, ascending=order == "si"), bootstrap=0)
    assert (fit.settings["n"], f"stand for {size:,}" in notes(fit)) == (size, True)


def test_a_column_n_that_may_be_either_can_be_turned_off():
    frame = pd.DataFrame({"si": SIX, "n": [4, 2, 3, 4, 4, 2], "id": list("abcdef")})
    assert "add `columns={'count': ''}`" in cautions(fitted(frame))
    assert fitted(frame, columns={"count": ""}).rows() == fitted(SIX).rows()


def test_swapped_date_cells():
    path = CASES / "swapped-cells.xlsx"
    guessed, told, kept = (incubation(path, date_cells=each) for each in (None, "swapped", "right"))
    assert [round(mean_of(fit), 2) for fit in (guessed, told)] == [6.71, 6.71]
    assert "swapped day and month in rows 6, 8, 11" in cautions(guessed)
    assert (mean_of(kept) > 11, "date_cells" in cautions(kept) + cautions(told)) == (True, False)


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y"])
@pytest.mark.parametrize("swapped", [True, False])
@pytest.mark.parametrize("start", range(0, 360, 45))
def test_text_among_date_cells_is_read_as_it_was_meant(pattern, swapped, start):
    """A day of 12 or less became a date cell, rightly or with the month in its place."""
    generator = np.random.default_rng(start)
    first = start + generator.integers(0, 50, 25)
    lags = generator.poisson(6, 25) + 1

    def cell(day):
        date = datetime.date(2031, 1, 1) + datetime.timedelta(int(day))
        if date.day > 12:
            return date.strftime(pattern)
        return date.replace(month=date.day, day=date.month) if swapped else date

    frame = pd.DataFrame({"exposure": map(cell, first), "onset": map(cell, first + lags)})
    fit = incubation(frame)
    assert fit.rows() == incubation(lags.tolist()).rows()
    assert "`date_cells='right'`" in cautions(fit)


def test_the_order_of_day_and_month_is_said(write):
    rows = "01/03/2030,05/03/2030\n02/03/2030,09/03/2030\n04/03/2030,06/03/2030\n"
    one = write(PAIRS + rows + "10/03/2030,13/03/2030\n")
    assert "with the day first, as '13/03/2030' in row 5 must be" in cautions(fitted(one))
    assert "day first" not in notes(fitted(one, date_order="dmy"))
    several = fitted(write(PAIRS + rows + "14/03/2030,19/03/2030\n"))
    assert ("day first" in notes(several), "day first" in cautions(several)) == (True, False)
    assert "`date_order` was not used" in cautions(fitted(SIX, date_order="dmy"))


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/Los_Angeles", "Europe/Paris"])
@pytest.mark.parametrize("clock", ["00:00", "23:30"])
def test_two_zones(write, zone, clock):
    first = pd.Series(pd.date_range(f"2030-01-01 {clock}", periods=6, tz="UTC"))
    second = (first + pd.to_timedelta(SIX, unit="D")).dt.tz_convert(zone)
    frame = pd.DataFrame({"infector_onset": first, "infectee_onset": second})
    for source in (frame, write(frame.to_csv(index=False))):
        fit = fitted(source)
        assert (fit.rows(), "moved to one" in notes(fit)) == (fitted(SIX).rows(), True)


def test_summer_time_is_no_other_zone():
    first = pd.Series(pd.date_range("2030-03-26", periods=6))
    frame = pd.DataFrame({"infector_onset": first})
    frame["infectee_onset"] = first + pd.to_timedelta(SIX, unit="D")
    local = frame.apply(lambda column: column.dt.tz_localize("Europe/London"))
    assert fitted(local).rows() == fitted(SIX).rows()


@pytest.mark.parametrize("more", [{"si_hours": 0}, {"si": 0, "unit": "hours"}, {"si": 0}])
def test_a_duration_is_converted_once(more):
    frame = pd.DataFrame({**more, next(iter(more)): pd.to_timedelta(SIX, unit="D")})
    assert mean_of(fitted(frame)) == pytest.approx(6, abs=0.02)


def test_a_cell_that_says_days(write):
    cells = "".join(f"{value} days\n" for value in SIX)
    for text in ("si (hours)\n" + cells, cells):
        assert fitted(write(text)).rows() == fitted(SIX).rows()


@pytest.mark.parametrize("name", ["si", "delay"])
def test_a_series_of_counts(name):
    frame = pd.DataFrame({name: SIX})
    groups = frame.groupby(name)
    filled = groups.size().reindex(range(20)).fillna(0)
    of_pairs = frame.assign(pair=1).groupby(name)["pair"].count()
    for tally in (
        groups.size(),
        groups[name].count(),
        frame[name].value_counts(),
        filled,
        of_pairs,
    ):
        assert fitted(tally).rows() == fitted(SIX).rows()
    pairs = pd.DataFrame({"infector_onset": 0, "infectee_onset": SIX})
    assert fitted(pairs.groupby(list(pairs)).size()).rows() == fitted(SIX).rows()


@pytest.mark.parametrize(("index", "warned"), [("case_id", False), (None, True), ("x", True)])
def test_a_series_of_values(index, warned):
    fit = fitted(pd.Series(SIX, index=pd.Index([1, 3, 4, 7, 8, 9], name=index)))
    assert (fit.rows(), "count its index" in cautions(fit)) == (fitted(SIX).rows(), warned)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("0\n2\n3\n5\n", "'0' is the first value. If it is a heading"),
        ("si\n2\n3\n5\n99\n99\n", "99 is read as a number: rows 5, 6"),
        (PAIRS + "0,4\n1,3\n2,9\n999,999\n", "999 is read as a number: row 5"),
        ("a,4\nid,si\nb,2\nc,3\nd,5\n", "numbers above them are not read: row 1"),
        (f"si,{PAIRS}9,0,4\n9,1,3\n9,2,9\n", "give `column='si'`"),
        (f"EL,ER,SL,SR,{PAIRS}" + "0,1,4,5,0,4\n0,1,4,5,1,3\n0,1,4,5,2,9\n", "EL to SR are not"),
        ("id,si\na,2\nb,3\nA,5\n", "ids such as 'A' come again, in row 4"),
    ],
)
def test_other_doubts(write, text, said):
    assert said in cautions(fitted(write(text), models=["normal"]))


def test_ids_that_repeat_in_incubation_periods(write):
    fit = incubation(write("case_id,exposure,onset\n1,0,5\n1,2,5\n2,0,7\n3,1,5\n"))
    assert "come again, in row 3" in cautions(fit)


def test_a_map_that_is_not_used(write):
    path = write(f"wave,seen,{PAIRS}a,9,0,4\na,9,1,3\nb,9,2,9\n")
    assert "`columns={'dataset': 'wave'}` was not" in cautions(
        fitted(path, columns={"dataset": "wave"})
    )
    mapping = {"observed_until": "seen"}
    assert "was not used" in cautions(paired(path, columns=mapping))
    assert "was not used" not in cautions(paired(path, columns=mapping, right_truncation=True))


def test_what_a_line_list_does_not_use():
    frame = pd.read_csv(CASES / "headings-differ-by-case.csv").assign(count=2, apart="yes")
    fit = fit_cases(frame, columns={"id": "caseID", "isolation": "apart"}, **QUICK)
    assert "column count: not used: each row of a line list is one case" in cautions(fit)
    assert "column apart: holds no days of isolation" in cautions(fit)


def test_headings_that_differ_only_in_case(write):
    path = CASES / "headings-differ-by-case.csv"
    fit = fit_cases(path, columns={"id": "caseID"}, bootstrap=0)
    assert fit.of("average")["presymptomatic_pct"].value == pytest.approx(79, abs=4)
    assert fit_cases(path, bootstrap=0).rows() == fit.rows()  # the links name the first
    both = write("SI,si,G,g\n" + "".join(f"{2 * v},{v},a,{'ba'[v < 9]}\n" for v in [*SIX, 20]))
    assert fitted(both, column="si", where={"g": "a"}).rows() == fitted(SIX[:-1]).rows()
    assert fitted(both, column="SI", where={"G": "a"}).settings["n"] == 7
    twice = write("SI,si\n" + "".join(f"{value},{value}\n" for value in SIX))
    assert fitted(twice).rows() == fitted(SIX).rows()


def test_an_onset_beside_the_four_moments():
    assert mean_of(incubation(CASES / "bounds-and-onset.csv")) == pytest.approx(6.71, abs=0.005)


@pytest.mark.parametrize(("yes", "no"), [("1", "0"), ("1.0", "0.0"), ("TRUE", "No")])
def test_a_status_of_yes_or_no(write, yes, no):
    path = write(f"household,status,onset\na,{yes},3\na,{yes},\na,{no},\na,,\n")
    data = read_households(path, HouseholdSettings())
    statuses = [person.status for person in data.households[0].people]
    assert statuses == ["symptomatic", "asymptomatic", "uninfected"]
    assert "taken as asymptomatic: 1." in data.notes[0]
    with pytest.raises(InputError, match="'status': 'infected'"):
        fit_households(CASES / "status-0-1.csv")


@pytest.mark.parametrize(
    ("schema", "heading", "name"),
    [
        (LINE_LIST, "dt_start_exp", "exposure_start"),
        (LINE_LIST, "dt_end_exp", "exposure_end"),
        (LINE_LIST, "exposure_lower", "exposure_start"),
        (LINE_LIST, "ExposureUpper", "exposure_end"),
        (LINE_LIST, "source_case", "infector"),
        (LINE_LIST, "patient_id", "id"),
        (LINE_LIST, "onest", "onset"),
        (INTERVALS, "index_onset_lb", "infector_onset_start"),
        (HOUSEHOLDS, "family_ID", "household"),
        (REGISTRY, "disease", "pathogen"),
        (REGISTRY, "mean_lcl", "mean_lower"),
        *[(INTERVALS, heading, None) for heading in ("country", "county", "infector", "data")],
        *[(LINE_LIST, heading, None) for heading in ("exposure_type", "onset_week", "infected")],
        *[(LINE_LIST, heading, None) for heading in ("symptoms", "index_case", "date_infector")],
        *[(REGISTRY, heading, None) for heading in ("lower", "share", "date", "notes", "q3")],
    ],
)
def test_a_hint_is_right_or_absent(schema, heading, name):
    assert hints([heading], schema.known) == ({name: heading} if name else {})


def test_the_whole_map_can_be_pasted(cli, write):
    text = (CASES / "hints.csv").read_text().replace("id,", "Patient id,", 1)
    path = write(text.replace("exposure_lower", "Exposure (first) $"))
    hint = cli("fit", "cases", path).err.partition(" with ")[2].partition(". Found")[0]
    outcome = cli("fit", "cases", path, *shlex.split(hint), "--bootstrap", 0, "--format", "csv")
    share = next(row for row in outcome.rows if row["quantity"] == "presymptomatic_pct")
    assert (float(share["value"]), "--map" in outcome.err) == (pytest.approx(79, abs=4), False)
    assert shlex.split(as_flags(f"""`columns={ {"id": "it's"} }`""")) == ["--map", "id=it's"]


def test_where_in_any_order(write):
    path = write("si,a,b\n2,x,p\n3,x,p\n5,x,p\n8,y,q\n")
    conditions = [("a", "x"), ("b", ["p", "q"])]
    for where in (conditions, conditions[::-1]):
        assert fitted(path, where=dict(where)).settings["n"] == 3
    with pytest.raises(InputError, match="no row has a=x and b=q"):
        fitted(path, where={"a": "x", "b": "q"})


@pytest.mark.parametrize(
    "heading", ["days between cases", "onset gap", "Case-to-case", "days since index onset"]
)
def test_a_lone_column_of_any_fitting_name(write, heading):
    text = (CASES / "lone-heading.csv").read_text().replace("days between cases", heading)
    assert fitted(write(text)).rows() == fitted(SIX).rows()


def test_a_unit_may_be_a_hospitals(write):
    fit = fitted(CASES / "hospital-unit.csv")
    assert (fit.rows(), "'ICU' is not a unit of time" in cautions(fit)) == (
        fitted(SIX).rows(),
        True,
    )
    assert fitted(CASES / "hospital-unit.csv", where={"unit": "ICU"}).settings["n"] == 4
    assert paired(write(f"unit,{PAIRS}A,0,4\nH,1,3\nW,2,9\n")).settings["pairs"] == 3
    assert fitted(write("si,unit\n2,ICU\n3,Day\n5,Ears\n")).settings["n"] == 3
    with pytest.raises(InputError, match="'horas' is not a unit of time"):
        fitted(write("si,unit\n20,horas\n30,horas\n50,horas\n"))


def test_a_long_interval_is_fitted_with_a_warning():
    days = pd.read_csv(CASES / "long-interval.csv")["serial_interval"]
    onsets = pd.DataFrame({"infector_onset": 0, "infectee_onset": days})
    for source in (CASES / "long-interval.csv", onsets):
        fit = fitted(source, models=["normal"])
        assert mean_of(fit) == pytest.approx(days.mean(), abs=0.01)
        assert "row 13" in cautions(fit)


def test_a_large_group_called_total(write):
    path = write("group,si\n" + "Total,4\nTotal,5\nTotal,9\n" * 3000)
    assert fitted(path, bootstrap=0).settings["n"] == 9000


def test_a_first_value_is_not_taken_for_the_heading(write):
    assert fitted(write("delay\nNA\n２\n3\n5\n5\n8\n13\n")).rows() == fitted(SIX).rows()
    with pytest.raises(InputError, match="row 2, column delay: '#REF!'"):
        fitted(write("delay\n#REF!\n3\n5\n8\n"))


@pytest.mark.parametrize("heading", ["count", "n"])
@pytest.mark.parametrize("counts", [[2, 5, 9, 10, 8, 6, 3, 1], [1, 3, 6, 10, 15, 22, 30, 48]])
def test_a_tally_with_no_ties(heading, counts):
    assert fitted(pd.DataFrame({"si": range(1, 9), heading: counts})).settings["n"] == sum(counts)


@pytest.mark.parametrize(("heading", "warned"), [("size", True), (0, True), ("wbc_count", False)])
def test_a_column_that_may_be_a_count(heading, warned):
    fit = fitted(pd.DataFrame({"si": SIX, heading: [4, 2, 3, 4, 4, 2]}))
    assert ("may be a count" in cautions(fit)) == warned


def test_a_retyped_cell_does_not_hide_the_swapped_ones():
    frame = pd.read_excel(CASES / "swapped-cells.xlsx", engine="calamine")
    frame.loc[2, "onset"] = datetime.datetime(2032, 1, 24)
    for told in (None, "swapped"):
        assert round(mean_of(incubation(frame, date_cells=told)), 2) == 6.71


def test_a_column_of_real_dates_beside_one_of_text():
    frame = pd.DataFrame(
        {"exposure": "2031-03-04", "onset": [f"{d}/04/2031" for d in (13, 15, 20)]}
    )
    fit = incubation(frame)
    assert (fit.rows(), cautions(fit)) == (incubation([40, 42, 47]).rows(), "")


def test_a_row_in_one_zone_keeps_its_dates(write):
    rows = "".join(
        f"2030-02-01T00:00Z,2030-01-01T01:00{zone},2030-01-{1 + day:02}T23:00{zone}\n"
        for day, zone in zip(SIX, ["+09:00", "-05:00"] * 3, strict=True)
    )
    fit = fitted(write(f"observed_until,{PAIRS}{rows}"))
    assert (fit.rows(), "different zones" in cautions(fit)) == (fitted(SIX).rows(), True)


def test_a_unit_within_a_heading(write):
    text = "".join(f"{value}\n" for value in SIX)
    assert mean_of(fitted(write("weeks between onsets\n" + text))) == pytest.approx(42, abs=0.1)


def test_a_long_lag_between_day_numbers(write):
    rows = PAIRS + "0,4\n0,5\n0,3\n0,7\n"
    assert "a delay of 320 days" in cautions(fitted(write(rows + "0,320\n")))
    with pytest.raises(InputError, match="Check the year"):
        fitted(write(rows + "0,370\n"))
