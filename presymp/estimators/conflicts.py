"""Say when an answer cannot be right, whichever estimator gave it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import special

from presymp.core.errors import Caution, InputError, listed
from presymp.core.limits import out_of_line
from presymp.distributions.continuous import Derived, Interval, Simple
from presymp.distributions.convolution import MEDIUM, tabulate
from presymp.distributions.deconvolution import BOUND_LEVELS, NARROWEST, Bounds, serial_bounds
from presymp.distributions.tabulated import normal_weights
from presymp.options.shared import Estimator
from presymp.registry.estimate import Estimate
from presymp.registry.registry import Registry
from presymp.registry.selection import Selection, choose_incubation

CAUSES = (
    "Likely causes: the two come from another population or strain, long intervals were cut off "
    "(truncation), or a standard error was entered as an SD."
)
_SCORES = np.linspace(-4, 4, 161)
_FEW = 6
"""Among this many serial intervals, a warning names those in doubt."""


@dataclass(frozen=True)
class Diagnosis:
    """Of one serial interval against the incubation period, at their point values."""

    sd: float
    incubation_sd: float
    bounds: Bounds
    subtracted: float | None
    """None if that share is not the answer, and so is not judged."""

    @property
    def conflict(self) -> bool:
        return self.sd <= self.incubation_sd or self.bounds.crossed

    @property
    def outside(self) -> bool:
        """Subtraction's share is one that the inputs rule out. In a conflict, they rule out all."""
        if self.subtracted is None or self.conflict:
            return False
        return not self.bounds.hold(self.subtracted)

    def cautions(self) -> list[Caution]:
        sds = (
            f"the serial interval's SD is {self.sd:.3g} days, "
            f"and the incubation period's {self.incubation_sd:.3g}"
        )
        lower, upper = 100 * np.array(self.bounds)
        messages = []
        if self.conflict:
            why = sds if self.sd <= self.incubation_sd else "their shapes leave no possible share"
            messages.append(
                f"The inputs are in conflict: {why}. No timing of transmission can give both. "
                + CAUSES
            )
        elif self.sd < np.hypot(1, NARROWEST) * self.incubation_sd:
            messages.append(f"The inputs are nearly in conflict: {sds}. {CAUSES}")
        if self.outside and self.subtracted is not None:
            messages.append(
                f"Subtraction gives {100 * self.subtracted:.1f}%, outside the bounds of "
                f"{lower:.1f} to {upper:.1f}% that these inputs allow at their point values. It "
                "makes timing too spread out."
            )
        return list(map(Caution, messages))


def diagnose(intervals: Sequence[Interval], incubation: Interval) -> list[Diagnosis]:
    period, weights = tabulate(incubation), normal_weights(_SCORES)
    days = period.at_score(np.r_[special.ndtri(BOUND_LEVELS), _SCORES])[0]

    def one(interval: Interval) -> Diagnosis:
        table = tabulate(interval, MEDIUM) if isinstance(interval, Derived) else interval
        # Subtraction's share is P(SI < IP): the SI's CDF, averaged over the incubation period.
        for_bounds, for_share = np.split(np.ravel(table.cdf(days)), [len(BOUND_LEVELS)])
        sds = float(interval.moments[1]), period.sd.item()
        return Diagnosis(*sds, serial_bounds(for_bounds), float(for_share @ weights))

    return list(map(one, intervals))


def diagnose_rows(selection: Selection) -> dict[Estimate, Diagnosis]:
    """Of each serial interval, against its own incubation period."""
    serial, found = selection.of_interval("SI"), dict[Estimate, Diagnosis]()
    for period, rows in _by_period(serial).items():
        found |= zip(rows, diagnose([r.distribution for r in rows], period.simple), strict=True)
    return {row: found[row] for row in serial.estimates}


def _by_period(selection: Selection) -> dict[Estimate, list[Estimate]]:
    rows = defaultdict(list)
    for row in selection.estimates:
        rows[selection.period_of(row)].append(row)
    return rows


def unit_cautions_of(selection: Selection) -> list[str]:
    warnings: list[str] = []
    for period, rows in _by_period(selection).items():
        warnings += unit_cautions({r.id: r.distribution.moments[0] for r in rows}, period.simple)
    return warnings


def cautions(selection: Selection, estimator: Estimator) -> tuple[str, ...]:
    """In full for one serial interval, and in one short line for several."""
    warnings, diagnoses = unit_cautions_of(selection), diagnose_rows(selection)
    if estimator == "deconvolve":
        diagnoses = {row: replace(each, subtracted=None) for row, each in diagnoses.items()}
    if len(diagnoses) == 1:
        (diagnosis,) = diagnoses.values()
        return (*warnings, *diagnosis.cautions())
    few = len(diagnoses) <= _FEW
    if counts := _counted(diagnoses, selection, with_ids=few):
        warnings.append(Caution(counts if few else f"{counts} See presymp check."))
    return tuple(warnings)


def interval_cautions(
    name: str,
    kind: str,
    interval: Interval,
    incubation: Simple,
    subtracted: float | None = None,
    bounds: Bounds | None = None,
) -> list[Caution]:
    """Of one SI or GT.

    `subtracted` is the share to judge, if it was found under a correlation, and `bounds` are those
    to hold it against, if deconvolution gave its own.
    """
    warnings = list(unit_cautions({name: interval.moments[0]}, incubation))
    if kind == "SI":
        (diagnosis,) = diagnose([interval], incubation)
        if subtracted is not None:
            diagnosis = replace(diagnosis, subtracted=subtracted)
        if bounds and not diagnosis.bounds.crossed:
            diagnosis = replace(diagnosis, bounds=bounds)
        warnings += diagnosis.cautions()
    return warnings


def unit_cautions(means: Mapping[str, float], incubation: Simple) -> tuple[Caution, ...]:
    usual = incubation.moments[0]
    far = [f"{name} ({mean:.3g})" for name, mean in means.items() if out_of_line(mean, usual)]
    if not far:
        return ()
    message = (
        f"The mean of {listed(far, 5)} is far out of line with the incubation period's "
        f"{usual:.3g} days. Check the units, and the pathogen."
    )
    return (Caution(message),)


def registry_cautions(registry: Registry) -> tuple[list[str], list[str]]:
    """A warning for each pathogen that needs one, and a line for each row that is in doubt."""
    by_pathogen, notes, lines = defaultdict(list), list[str](), []
    for row in registry.estimates:
        if not row.exclude and row.interval != "IP":
            by_pathogen[row.pathogen].append(row)
    for pathogen, rows in by_pathogen.items():
        if not (selection := _to_check(registry, pathogen, rows, notes)):
            continue
        diagnoses = diagnose_rows(selection)
        notes += unit_cautions_of(selection)
        if counts := _counted(diagnoses, selection, with_ids=True):
            in_conflict = any(diagnosis.conflict for diagnosis in diagnoses.values())
            notes.append(Caution(f"{counts} {CAUSES}" if in_conflict else counts))
        for row, diagnosis in diagnoses.items():
            if faults := _faults(diagnosis, selection.period_of(row)):
                place = f"{row.id} ({Path(row.row.file).name}, row {row.row.number})"
                lines.append(f"{place}: {'; '.join(faults)}")
    return notes, lines


def _to_check(
    registry: Registry, pathogen: str, rows: list[Estimate], notes: list[str]
) -> Selection | None:
    """Those of the rows that have an incubation period, which is their own or the default."""
    try:
        period, _ = choose_incubation(registry, pathogen, None)
    except InputError:
        own = {row: row.incubation for row in rows if row.incubation}
        if len(own) < len(rows):
            notes.append(f"{pathogen} has no default incubation period to check its rows against.")
        if not own:
            return None
        rows, period = list(own), next(iter(own.values()))
    return Selection(pathogen, tuple(rows), period, own_periods=True)


def _faults(diagnosis: Diagnosis, incubation: Estimate) -> list[str]:
    faults = []
    if diagnosis.conflict:
        sds = f"SD {diagnosis.sd:.3g} against {diagnosis.incubation_sd:.3g}"
        faults.append(f"in conflict with {incubation.id} ({sds})")
    if diagnosis.outside and diagnosis.subtracted is not None:
        lower, upper = 100 * np.array(diagnosis.bounds)
        share = 100 * diagnosis.subtracted
        faults.append(f"subtraction's {share:.1f}% is outside {lower:.1f} to {upper:.1f}%")
    return faults


def _counted(diagnoses: dict[Estimate, Diagnosis], selection: Selection, with_ids: bool) -> str:
    """Empty if no row is in doubt."""
    conflicts = [row for row, diagnosis in diagnoses.items() if diagnosis.conflict]
    outside = [row for row, diagnosis in diagnoses.items() if diagnosis.outside]
    periods = listed((period.id for period in selection.among(conflicts).periods), 3)
    parts: list[str] = []
    for rows, fault in (
        (conflicts, f"are in conflict with incubation period {periods}"),
        (outside, "get a subtracted share outside their bounds"),
    ):
        if rows:
            among = "" if parts else f" of {len(diagnoses)} serial intervals"
            ids = f" ({listed((row.id for row in rows), 3)})" if with_ids else ""
            parts.append(f"{len(rows)}{among} {fault}{ids}")
    return "; ".join(parts) + "." if parts else ""
