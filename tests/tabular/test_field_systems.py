"""Files as forms, databases and statistics packages write them. All are simulated."""

import bz2
import datetime
import gzip
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import presymp
from presymp.inference.cases.data.line_list import read_cases
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.delays.data import read_intervals
from presymp.inference.delays.incubation import read_incubation
from presymp.inference.delays.settings import IncubationSettings, IntervalSettings
from presymp.inference.households.data import read_households
from presymp.inference.households.settings import HouseholdSettings

FILES = Path(__file__).parents[1] / "inputs" / "systems"
DATES = ["onset", "exposure_start", "exposure_end"]


def read(source, **options):
    return read_cases(source, CaseSettings(**options))


def clean():
    return pd.read_csv(FILES / "clean.csv", parse_dates=DATES)


def records(cases):
    """All that a fit uses, whatever the order of the rows."""
    pairs = cases.pairs
    links = zip(
        pairs.origin, pairs.earliest_onset, pairs.exposure_start, pairs.exposure_end, strict=True
    )
    return sorted(links), sorted(period.delay for period in cases.periods)


def noted(result, code):
    return [each for each in result.notes if each.code == code]


def warnings_of(result):
    return [each.code for each in result.notes if each.is_warning]


@pytest.mark.parametrize(
    ("name", "options", "code"),
    [
        ("utc-onsets.csv", {}, "local_midnights"),
        ("system-id.csv", {}, "column_guessed"),
        ("source-cases.csv", {"contacts": FILES / "source-links.csv"}, "column_guessed"),
        ("stata.dta", {}, None),
    ],
)
def test_the_clean_list_saved_in_another_way(name, options, code):
    found = read(FILES / name, **options)
    assert records(found) == records(read(FILES / "clean.csv"))
    assert [(each.code, each.is_warning) for each in found.notes] == (
        [(code, False)] if code else []
    )


def test_links_that_name_the_system_column_are_followed():
    table = clean().rename(columns={"id": "_id"})
    table["case_no"] = np.random.default_rng(0).permutation(table["_id"])
    assert records(read(table)) == records(read(clean()))


def test_of_two_known_headings_the_links_pick_one_or_else_it_asks():
    table = clean().assign(case_id=lambda rows: "K" + rows["id"].astype(str))
    assert records(read(table.rename(columns={"id": "uid", "case_id": "id"}))) == records(
        read(clean())
    )
    few = pd.DataFrame(
        {"id": [1, 2, 3], "uid": [2, 1, 3], "onset": [0, 1, 7], "infector": [None, None, 1]}
    )
    with pytest.raises(presymp.InputError, match="two columns have this meaning"):
        read(few)


def test_ages_do_not_displace_ids_in_a_short_list_whose_index_case_is_not_listed():
    columns = {"id": [11, 12, 13], "age": [5, 40, 7], "_index": [4, 5, 6], "infector": [5, 5, 5]}
    assert not len(read(pd.DataFrame(columns).assign(onset=[3, 6, 9])).pairs)


def test_two_columns_that_both_hold_links_are_refused():
    table = clean().rename(columns={"infector": "infector_id"})
    table["infected_by"] = table["infector_id"].where(table.index > 50)
    with pytest.raises(presymp.InputError, match="two columns have this meaning"):
        read(table)


def test_a_column_of_yes_and_no_is_not_the_id():
    table = clean().drop(columns="infector").rename(columns={"id": "case_id"})
    assert (
        len(read(pd.concat([pd.Series("yes", table.index, name="case"), table], axis=1)).cases)
        == 60
    )


def test_one_dinner_is_not_a_midnight_and_a_sparse_column_follows_the_rest():
    dinner = clean().assign(exposure_start="2031-03-01T19:00:00Z", exposure_end=None)
    assert not noted(read(dinner), "local_midnights")
    table = clean()
    table.loc[2:, "exposure_end"] = None
    in_utc = {name: table[name].dt.tz_localize("Etc/GMT-2").dt.tz_convert("UTC") for name in DATES}
    assert records(read(table.assign(**in_utc))) == records(read(table))


def test_row_numbers_do_not_displace_ids_when_some_infectors_are_not_listed():
    table = clean()[lambda rows: ~rows["id"].isin([1, 2])]
    numbered = table.assign(row=range(1, len(table) + 1))
    assert records(read(numbered)) == records(read(table))
    assert not noted(read(numbered), "column_guessed")


@pytest.mark.parametrize(
    "zone",
    ["Europe/London", "Europe/Berlin", "Asia/Kolkata", "Australia/Sydney", "America/New_York"],
)
def test_local_midnights_in_any_zone_and_across_summer_time(zone):
    table = clean()
    table["onset"] = table["onset"].dt.tz_localize(zone).dt.tz_convert("UTC")
    assert records(read(table)) == records(read(clean()))


@pytest.mark.parametrize(
    ("hours", "zone", "warns"),
    [(22, None, True), (11, "UTC", True), (12, "UTC", False), (9, None, False)],
)
def test_one_time_that_may_or_may_not_be_a_midnight_keeps_its_date(hours, zone, warns):
    table = clean()
    table["onset"] = (table["onset"] + pd.Timedelta(hours=hours)).dt.tz_localize(zone)
    found = read(table)
    assert records(found) == records(read(clean()))
    assert warnings_of(found) == (["local_midnights"] if warns else [])


def test_dates_that_are_weeks_and_iso_weeks_are_windows():
    table = pd.read_csv(FILES / "weekly.csv", parse_dates=DATES)
    week = pd.Timedelta(days=6)
    windows = table.rename(columns={"onset": "onset_start"}).assign(
        onset_end=table["onset"] + week, exposure_end=table["exposure_end"] + week
    )
    iso = table.assign(**{name: table[name].dt.strftime("%G-W%V") for name in DATES})
    guessed, stated, named = (
        read_incubation(each, IncubationSettings()) for each in (table, windows, iso)
    )
    for each in (guessed, named):
        assert (each.delays.latest.tolist(), each.delays.first_width.tolist()) == (
            stated.delays.latest.tolist(),
            stated.delays.first_width.tolist(),
        )
    assert [warnings_of(each) for each in (guessed, stated, named)] == [["dates_are_weeks"], [], []]
    assert read(iso, observed_until="2031-W17").last_day == datetime.date(2031, 4, 27).toordinal()


def test_exposures_that_are_all_on_sundays_are_days():
    table = clean().assign(
        exposure_start="2031-03-02", exposure_end=["2031-03-02", "2031-03-09"] * 30
    )
    assert not noted(read_incubation(table, IncubationSettings()), "dates_are_weeks")


def test_a_fit_that_needs_days_refuses_iso_weeks():
    table = pd.DataFrame(
        {"household": 1, "status": "symptomatic", "onset": ["2031-W02", "2031-W03"]}
    )
    with pytest.raises(presymp.InputError, match="is a week"):
        read_households(table, HouseholdSettings())


def test_onsets_that_were_copied_from_the_report_are_named():
    table = pd.read_csv(FILES / "filled-onsets.csv")
    copied = (table.index[table["onset"] == table["report"]] + 2).tolist()
    for found in (read(table), read_incubation(table, IncubationSettings())):
        assert noted(found, "onsets_may_be_copied")[0].fields["rows"] == copied


@pytest.mark.parametrize("mean_delay", [0.5, 2, 6])
def test_real_reports_on_the_day_of_onset_are_not_copies(mean_delay):
    table = clean()
    delays = np.random.default_rng(0).geometric(1 / (1 + mean_delay), len(table)) - 1
    table["report"] = table["onset"] + pd.to_timedelta(delays, "D")
    assert not noted(read(table), "onsets_may_be_copied")


@pytest.mark.parametrize("text", ["4/6", "6 Apr", "April 6th"])
def test_a_date_with_no_year(text):
    with pytest.raises(presymp.InputError, match="with no year"):
        read(pd.DataFrame({"id": [1], "onset": [text]}))


def test_rows_that_are_not_cases_are_named_with_the_filter_that_drops_them(cli, tmp_path):
    (found,) = noted(read(FILES / "not-a-case.csv"), "rows_may_not_be_cases")
    (option,) = found.fields["options"]
    assert len(found.fields["rows"]) == 12
    assert len(read(FILES / "not-a-case.csv", **option).cases) == 77
    assert "status" not in found.worded(presymp.core.text.public())


@pytest.mark.parametrize(
    ("heading", "value", "warns"),
    [
        ("Final classification", "Discarded", True),
        ("status", "negative", True),
        ("hiv_status", "negative", False),
        ("classification", "CASE_NOT_A_CASE_DISCARDED", True),
        ("second sample", "discarded", False),
    ],
)
def test_which_values_say_that_a_row_is_no_case(heading, value, warns):
    table = clean().assign(**{heading: [value, "other"] * 30})
    assert bool(noted(read(table), "rows_may_not_be_cases")) == warns


def test_each_of_two_counts_is_offered():
    offered = noted(read_intervals(FILES / "two-counts.csv", IntervalSettings()), "count_not_used")
    first = offered[0].fields["advice"]
    assert (len(offered), "Fever count" in first) == (2, True)
    delays = read_intervals(
        FILES / "two-counts.csv", IntervalSettings(columns={"count": "Fever count"})
    ).delays
    assert np.average(delays.earliest, weights=delays.counts) == pytest.approx(5.33, abs=0.005)


def test_counts_may_rise_and_a_frequency_may_be_a_share():
    table = pd.read_csv(FILES / "rising-counts.csv")
    for each in (
        table,
        table.assign(freq=table["count"] / 42),
        table.rename(columns={"count": "n"}),
    ):
        delays = read_intervals(each, IntervalSettings()).delays
        assert delays.counts.sum() == 42
        assert np.average(delays.earliest, weights=delays.counts) == pytest.approx(6.19, abs=0.005)


def test_a_households_size_is_not_offered_as_a_count():
    assert not warnings_of(read_households(FILES / "household-size.csv", HouseholdSettings()))


def test_the_first_symptom_is_the_onset(cli):
    assert (
        '--map "onset=First symptom date"'
        in cli("fit", "incubation", FILES / "first-symptom.csv").err
    )


def test_a_workbook_that_counts_from_1904():
    found = read(FILES / "dates-1904.xlsx", observed_until="2030-02-06")
    assert (len(found.cases), found.calendar.written(found.onsets.max())) == (322, "2030-02-06")


def test_duration_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Serial interval (hours)"])
    for days, style in ((5.25, "[h]:mm"), (0.5, "h:mm"), (-2, "[h]:mm:ss"), (3, "[h]")):
        book.active.append([days])
        book.active.cell(book.active.max_row, 1).number_format = style
    book.save(path := tmp_path / "durations.xlsx")
    assert read_intervals(path, IntervalSettings()).delays.earliest.tolist() == [-2, 0.5, 3, 5.25]


@pytest.mark.parametrize("version", [114, 118])
def test_a_stata_files_labels(tmp_path, version):
    table = clean().rename(columns={"onset": "q7"}).assign(ward=[1, 2, 3] * 20)
    table.to_stata(
        path := tmp_path / "cases.dta",
        version=version,
        write_index=False,
        convert_dates=dict.fromkeys(["q7", *DATES[1:]], "td"),
        variable_labels={"q7": "Date of onset"},
        value_labels={"ward": {1: "North", 2: "North"}},
    )
    assert records(read(path)) == records(read(clean()))
    assert len(read(path, where={"ward": "North"}).cases) == 40


def test_no_row_is_added_to_a_stata_file(cli, tmp_path):
    row = {"id": "a", "interval": "SI", "distribution": "gamma", "mean": np.float32(5.2), "sd": 3}
    pd.DataFrame([row]).to_stata(path := tmp_path / "estimates.dta", write_index=False)
    before = path.read_bytes()
    assert cli("list", "--registry", path, "--format", "csv").rows[0]["mean"] == "5.2"
    outcome = cli("fit", "intervals", "--example", "--append-to", path, "--id", "b")
    assert (outcome.code, "Stata" in outcome.err, path.read_bytes()) == (2, True, before)


def zipped(name):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr(name, "id,onset\n")
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"$FL2@(#) IBM SPSS STATISTICS\0\0\xff", "SPSS"),
        (gzip.compress(b"X\n\0\0\0\3\0\4\2\2"), "readRDS"),
        (bz2.compress(b"RDX3\nX\n\0\0\0\3"), "load("),
        (gzip.compress(b"id,onset\n"), "Unpack"),
        (zipped("cases.csv"), "Unpack"),
        (zipped("xl/workbook.bin"), "binary Excel"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff\xfe", "not a text file"),
    ],
    ids=range(7),
)
def test_another_format_is_named_and_never_called_damaged(cli, write, content, words):
    outcome = cli("fit", "cases", write(content))
    assert (outcome.code, words in outcome.err, "damaged" in outcome.err) == (2, True, False)


@pytest.mark.parametrize(
    "command",
    [
        "control --adherence 75",
        "control --relative-infectiousness 75",
        "scenario --relative-infectiousness 0.5,75",
        "scenario --never-symptomatic 75",
        "fit households --example --asymptomatic-infectiousness 75",
    ],
)
def test_a_percentage_is_refused_with_that_reason(cli, command):
    outcome = cli(*command.split())
    assert (outcome.code, "for 75%, write 0.75" in outcome.err) == (2, True)


def test_a_windows_console_can_show_the_tables(cli):
    for command in ("fit intervals --example --bootstrap 0", "pool --estimator subtract"):
        assert "?" not in cli(*command.split()).out.encode("cp1252", "replace").decode("cp1252")
