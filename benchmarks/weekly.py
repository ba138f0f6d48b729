"""Real outbreaks, fitted as their line lists stood each week."""

import pandas as pd

from benchmarks.measure import published
from presymp import InputError, fit_cases, quarantine

ANDES = {"id": "patient_id", "infector": "source_case"}
ANDES |= {"exposure_start": "exposure_lower", "exposure_end": "exposure_upper"}
MERS = {"exposure_start": "dt_start_exp", "exposure_end": "dt_end_exp"}


def _answers(fit):
    found = fit.of("average")
    return found["presymptomatic_pct"], found["serial_interval_mean"], quarantine(fit).quantities[0]


def by_week(folder, name):
    """The day, the fit and its answers for each week with an answer. The final one comes last."""
    if name == "Andes":
        cases, dated, options = (
            pd.read_csv(folder / "andes-epuyen-cases.csv"),
            "onset_date",
            {"columns": ANDES},
        )
        days, final = pd.date_range("2018-11-30", "2019-02-08", freq="7D"), None
    else:  # a MERS case is in the list from its day of report
        cases, dated = pd.read_csv(folder / "mers-korea-cases.csv"), "dt_report"
        options = {"columns": MERS, "contacts": folder / "mers-korea-contacts.csv"}
        days, final = pd.date_range("2015-05-26", "2015-06-09", freq="7D"), "2015-06-16"
    for day in [*days.strftime("%Y-%m-%d"), final]:
        try:
            fit = fit_cases(cases[cases[dated] <= (day or "9")], observed_until=day, **options)
            yield day or "final", fit, _answers(fit)
        except InputError:
            continue


def _cell(now, final):
    mark = " " if now.lower <= final.value <= now.upper else "!"
    return f"{now.value:5.1f} ({now.lower:.1f} to {now.upper:.1f}){mark}"


def real_outbreaks(_):
    if not (path := published("the weekly fits, which are skipped")):
        return
    for name in ("Andes", "MERS"):
        print(f"{name}: pairs, the share, the mean serial interval, and the days for 95%")
        weeks = list(by_week(path.parent, name))
        for day, fit, answers in weeks:
            cells = map(_cell, answers, weeks[-1][2])
            print(f"  {day:10} {fit.settings['pairs']:3}", *cells, fit.settings["finding"])
    print("! marks an interval that does not hold the final answer.")
