"""The brief's fourth answer, against outbreaks that are then simulated under its programme."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.diseases import Disease
from benchmarks.measure import report
from presymp import fit_cases, timing_source
from presymp.decisions.brief import Brief
from presymp.decisions.outlook import Order, Prospect
from presymp.decisions.settings import BriefSettings
from presymp.decisions.tracing import Programme

DISEASES = range(100)
SIZES = (16, 60, 200)


def _offspring(disease, rng, cases):
    """The place of each secondary case's infector, with nobody isolated."""
    rates = rng.gamma(disease.dispersion, disease.reproduction / disease.dispersion, cases)
    return np.repeat(np.arange(cases), rng.poisson(rates))


def dies_out(disease, programme, rng):
    """Whether an outbreak of 100 cases ends before any generation has 3,000, person by person."""
    stopped_at = np.full(100, np.inf)  # the age of infection at which tracing stops each case
    while 0 < (cases := len(stopped_at)) < 3000:
        periods = disease.incubation.draw(rng, cases)
        found = rng.random(cases) < programme.found
        isolated_at = np.where(found, periods + programme.isolation_delay, np.inf)
        parents = _offspring(disease, rng, cases)
        tosts = disease.tosts(rng, periods[parents])
        ages, isolated_at = periods[parents] + tosts, isolated_at[parents]
        infected = ages < np.minimum(isolated_at, stopped_at[parents])
        traced = (rng.random(len(ages)) < programme.traced) & (tosts >= -programme.look_back)
        stopped_at = np.where(traced, isolated_at + programme.tracing_delay - ages, np.inf)
        stopped_at = stopped_at[infected]
    return not cases


def _growing_list(disease, present, pairs, rng):
    """A line list under the present isolation, and its last day. None if it died out."""
    infection, onset, infector, isolation = (np.empty(0, kind) for kind in "ddid")
    times, parents = 100 + rng.uniform(0, 5, 4), np.full(4, -1)
    while len(times):
        first, periods = len(onset), disease.incubation.draw(rng, len(times))
        delays = np.where(rng.random(len(times)) < present.found, present.isolation_delay, np.inf)
        infection, infector = np.append(infection, times), np.append(infector, parents)
        onset = np.append(onset, times + periods)
        isolation = np.append(isolation, times + periods + delays)
        last_day = np.floor(np.sort(onset)[pairs + 4]) if len(onset) > pairs + 4 else np.inf
        parents = first + _offspring(disease, rng, len(times))
        times = onset[parents] + disease.tosts(rng, periods[parents - first])
        happens = times < np.minimum(isolation[parents], last_day + 1)
        times, parents = times[happens], parents[happens]
    if last_day == np.inf:
        return None
    linked = (infector >= 0) & (rng.random(len(onset)) < 0.9)
    table, _ = disease.recorded(rng, infection, onset, infector, linked, last_day)
    if present.found:
        days = np.floor(isolation[table["id"]])
        written = np.where(days <= last_day, np.char.mod("%.0f", days), "")
        table["isolation"] = np.where(np.isinf(days), "never", written)
    return table, int(last_day)


def outcome(pairs, is_isolating, seed):
    """What the brief says, its chance, and whether the outbreak then dies out."""
    rng = np.random.default_rng([seed, pairs, is_isolating])
    disease = Disease.at_random(np.random.default_rng(seed))
    periods, tosts = disease.truth
    day = periods.mean() / 6  # the programme is about as quick as the disease
    present = Programme(rng.uniform(0.5, 3) * day, rng.uniform(0.3, 0.8) * is_isolating, 0)
    let_through = 1 - present.found * np.mean(tosts > present.isolation_delay)
    disease = replace(disease, reproduction=rng.uniform(1.15, 2.6) / let_through)
    while not (found := _growing_list(disease, present, pairs, rng)):
        pass
    settings = BriefSettings(
        adherence=rng.uniform(0.7, 1),
        isolation_delay=rng.uniform(0, 1.5) * day,
        traced=rng.uniform(0.5, 1),
        tracing_delay=rng.uniform(0, 2) * day,
    )
    fit = fit_cases(found[0], observed_until=found[1])
    if not fit.timings["average"].tost.known:
        return None, np.nan, False
    outlook = Brief(timing_source(fit), settings).outlook
    if outlook.order is Order.KEEP_PRESENT:
        return outlook.prospect, outlook.present.chance, dies_out(disease, present, rng)
    if not (outlook.proposed and outlook.proposed.outcome):
        return None, np.nan, False
    plan = outlook.proposed
    return outlook.prospect, plan.outcome.chance, dies_out(disease, plan.programme, rng)


def calibration(_):
    for is_isolating in (False, True):
        for pairs in SIZES:
            with ProcessPoolExecutor() as pool:
                found = list(pool.map(partial(outcome, pairs, is_isolating), DISEASES))
            state = "isolation recorded" if is_isolating else "nobody isolated yet"
            print(f"About {pairs} pairs, {state}, {len(DISEASES)} diseases")
            report("  no chance is given", sum(each[0] is None for each in found), "")
            for prospect in Prospect:
                if said := [each[1:] for each in found if each[0] is prospect]:
                    chance, controlled = np.mean(said, axis=0)
                    name = f"  {prospect}: {len(said)}, mean chance {chance:.0f}%; controlled"
                    target = 90 if prospect is Prospect.LIKELY else None
                    report(name, 100 * controlled, "%", at_least=target)
