"""The rows that a fit takes for mistakes, and what in each is at fault."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import special

from presymp.core.notes import Note, warning
from presymp.core.text import Quoted, Rows, Text, listed
from presymp.distributions.families import Array
from presymp.inference.cases.checks.faults import Fault, Suspect
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.mistakes import KINDS, Mistakes
from presymp.inference.cases.tost import TostFit
from presymp.inference.delays.data import Delays
from presymp.inference.delays.mistakes import WithMistakes

_MOST_NAMED = 10
_LIKELY = 0.6
_IF_SURE = 1e4
"""The most that one record may multiply the odds that a case's onset is wrong."""
_USUAL_LOG_ODDS = float(special.logit(0.005))
"""That an onset is wrong. The fit's own share is too low where one typo passes for wrong links."""


class Scrutiny:
    """Each record's chance to be a mistake. A case's record is its pair, or else its window."""

    def __init__(self, cases: LineList, tost: TostFit, mistakes: Mistakes) -> None:
        self._cases, self._pairs, self._posterior = cases, tost.pairs, tost.posterior
        self._share_of_dates = tost.shares[1]
        self._dates = mistakes.of_wrong_dates(tost.masses)
        linked = set(tost.pairs.infectees.tolist())
        self._windows = {
            place: chance
            for place, chance in _chances_of_windows(cases, tost).items()
            if place not in linked
        }

    @property
    def share(self) -> float:
        """Of the records that are mistakes."""
        return float(np.mean([*(1 - self._posterior[0]), *self._windows.values()]))

    def suspects(self) -> list[Suspect]:
        """The likeliest first. A wrong onset is named once, not at each record that it spoils."""
        onsets, faults = self._chances_of_onsets(), dict[int, tuple[Fault, float]]()
        for pair in np.flatnonzero(1 - self._posterior[0] > _LIKELY).tolist():
            link = self._pairs.firsts[pair]
            infectee, infector = int(self._pairs.infectee[link]), int(self._pairs.infector[link])
            likelier = max(infectee, infector, key=lambda place: onsets[place])
            if onsets[likelier] > _LIKELY:
                faults[likelier] = Fault("onset"), onsets[likelier]
            else:
                chance = 1 - self._posterior[0, pair]
                faults.setdefault(infectee, (self._fault(pair, infector), chance))
        for place, chance in self._windows.items():
            if chance > _LIKELY:
                faults.setdefault(place, (Fault("onset or exposure"), chance))
        rows = self._cases.table.rows
        return likeliest_first(
            Suspect(rows[place].number, rows[place].text("id"), fault, float(chance))
            for place, (fault, chance) in faults.items()
        )

    def _fault(self, pair: int, infector: int) -> Fault:
        if KINDS[self._posterior[1:, pair].argmax()] != "date":
            return Fault("infector")
        if self._dates[:, pair].argmax() == 2:
            return Fault("exposure")
        row = self._cases.table.rows[infector]
        return Fault("dates or infector", row.number, row.text("id"))

    def _chances_of_onsets(self) -> dict[int, float]:
        """That each is wrong, given its own record and those of its only possible infectees."""
        # Each of a pair's three dates is as likely as the others to be the wrong one.
        by_date = self._posterior[1] * self._dates / self._dates.sum(axis=0)
        prior = special.logit(self._share_of_dates / 3)

        def evidence(chance: Array | float) -> Array:
            return np.minimum(special.logit(np.clip(chance, 1e-12, 1)) - prior, np.log(_IF_SURE))

        log_odds: dict[int, float] = defaultdict(lambda: max(prior, _USUAL_LOG_ODDS))
        pairs = self._pairs
        infectors = pairs.infector[pairs.firsts]
        alone = pairs.all(pairs.infector == infectors[pairs.pair])
        for places, chances in (
            (pairs.infectees, by_date[1]),
            (infectors[alone], by_date[0][alone]),
            (np.array(list(self._windows), int), np.array(list(self._windows.values())) / 2),
        ):
            for place, more in zip(places.tolist(), evidence(chances), strict=True):
                log_odds[place] += more
        chances_by_place = {place: float(special.expit(x)) for place, x in log_odds.items()}
        return defaultdict(float, chances_by_place)


def _chances_of_windows(cases: LineList, tost: TostFit) -> dict[int, float]:
    chances = dict.fromkeys(cases.exposed_after_onset, 1.0)
    if cases.periods:
        delays = Delays.of([period.delay for period in cases.periods], [1] * len(cases.periods))
        wrong = WithMistakes(delays).wrong(tost.likelihood.incubation)
        chances |= zip(cases.incubations, wrong[delays.index].tolist(), strict=True)
    return chances


def likeliest_first(suspects: Iterable[Suspect]) -> list[Suspect]:
    """Each row once."""
    by_row: dict[int | None, Suspect] = {}
    for suspect in sorted(suspects, key=lambda suspect: -suspect.chance):
        by_row.setdefault(suspect.row, suspect)
    return list(by_row.values())


def suspect_cautions(suspects: Sequence[Suspect], share: float) -> list[Note]:
    if not suspects:
        return []
    named = (
        Text("{row} ({id}: {fault})", row=Rows([s.row]), id=Quoted(s.id), fault=s.fault.text)
        for s in suspects
    )
    return [
        warning(
            "suspect_rows",
            "About {share_pct:.1f}% of the records look like mistakes, and the fit allows for "
            "that. Check these, the likeliest first: {rows}.",
            share_pct=100 * share,
            rows=listed(named, _MOST_NAMED),
        )
    ]
