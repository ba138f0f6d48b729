"""Say when an answer cannot be right, whichever estimator gave it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import special

from presymp.distributions.continuous import Derived, Interval, Simple
from presymp.distributions.convolution import MEDIUM, tabulate
from presymp.distributions.deconvolution import BOUND_LEVELS, NARROWEST, Bounds, serial_bounds
from presymp.distributions.tabulated import normal_weights
from presymp.errors import Caution, InputError, listed
from presymp.limits import out_of_line
from presymp.registry.estimate import Estimate
from presymp.registry.registry import Registry
from presymp.registry.selection import choose_incubation

CAUSES = (
    "Likely causes: the two come from another population or strain, long intervals were cut off "
    "(truncation), or a standard error was entered as an SD."
)
_SCORES = np.linspace(-4, 4, 161)


@dataclass(frozen=True)
class Diagnosis:
    """Of one serial interval against the incubation period, at their point values."""

    sd: float
    incubation_sd: float
    bounds: Bounds
    subtracted: float

    @property
    def conflict(self) -> bool:
        return self.sd <= self.incubation_sd or self.bounds.crossed

    @property
    def outside(self) -> bool:
        """Subtraction's share is one that the inputs rule out."""
        return not self.bounds.crossed and not self.bounds.hold(self.subtracted)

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
            messages.append(
                f"The inputs are nearly in conflict: {sds}. Rely on the bounds. {CAUSES}"
            )
        if self.outside:
            messages.append(
                f"Subtraction gives {100 * self.subtracted:.1f}%, outside the bounds of "
                f"{lower:.1f} to {upper:.1f}% that these inputs allow. It makes timing too spread "
                "out, so prefer deconvolution (`estimator='deconvolve'`)."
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


def diagnose_rows(rows: Sequence[Estimate], incubation: Estimate) -> dict[Estimate, Diagnosis]:
    serial = [row for row in rows if row.interval == "SI"]
    found = diagnose([row.distribution for row in serial], incubation.distribution)
    return dict(zip(serial, found, strict=True))


def cautions(rows: Sequence[Estimate], incubation: Estimate) -> tuple[str, ...]:
    """In full for one serial interval, and in one line for several."""
    means = {row.id: row.distribution.moments[0] for row in rows}
    warnings = unit_cautions(means, incubation.simple)
    diagnoses = diagnose_rows(rows, incubation)
    if len(diagnoses) == 1:
        (diagnosis,) = diagnoses.values()
        return (*warnings, *diagnosis.cautions())
    if counts := _counted(diagnoses, incubation):
        return (*warnings, Caution(f"{counts} presymp check lists them."))
    return warnings


def interval_cautions(
    name: str, kind: str, interval: Interval, incubation: Simple, subtracted: float | None = None
) -> list[Caution]:
    """Of one SI or GT. `subtracted` is the share to judge, if it was found under a correlation."""
    warnings = list(unit_cautions({name: interval.moments[0]}, incubation))
    if kind == "SI":
        (diagnosis,) = diagnose([interval], incubation)
        if subtracted is not None:
            diagnosis = replace(diagnosis, subtracted=subtracted)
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
        try:
            period, _ = choose_incubation(registry, pathogen, None)
        except InputError:
            notes.append(f"{pathogen} has no default incubation period to check its rows against.")
            continue
        diagnoses = diagnose_rows(rows, period)
        notes += unit_cautions({row.id: row.distribution.moments[0] for row in rows}, period.simple)
        if counts := _counted(diagnoses, period):
            notes.append(Caution(counts))
        for row, diagnosis in diagnoses.items():
            if faults := _faults(diagnosis, period):
                place = f"{row.id} ({Path(row.row.file).name}, row {row.row.number})"
                lines.append(f"{place}: {'; '.join(faults)}")
    return notes, lines


def _faults(diagnosis: Diagnosis, incubation: Estimate) -> list[str]:
    faults = []
    if diagnosis.conflict:
        sds = f"SD {diagnosis.sd:.3g} against {diagnosis.incubation_sd:.3g}"
        faults.append(f"in conflict with {incubation.id} ({sds})")
    if diagnosis.outside:
        lower, upper = 100 * np.array(diagnosis.bounds)
        share = 100 * diagnosis.subtracted
        faults.append(f"subtraction's {share:.1f}% is outside {lower:.1f} to {upper:.1f}%")
    return faults


def _counted(diagnoses: dict[Estimate, Diagnosis], incubation: Estimate) -> str:
    """Empty if no row is in doubt."""
    conflicts = [row.id for row, diagnosis in diagnoses.items() if diagnosis.conflict]
    outside = [row.id for row, diagnosis in diagnoses.items() if diagnosis.outside]
    parts = [
        f"{len(ids)} of {len(diagnoses)} serial intervals {what} ({listed(ids, 3)})"
        for ids, what in (
            (conflicts, f"are in conflict with incubation period {incubation.id}"),
            (outside, "get a share from subtraction that is outside their bounds"),
        )
        if ids
    ]
    if not parts:
        return ""
    message = "; ".join(parts) + "."
    if conflicts:
        message += f" {CAUSES}"
    return message
