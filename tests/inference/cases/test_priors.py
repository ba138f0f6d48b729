"""The priors are centred on real pathogens, and are wider than the spread between them."""

import json
from collections import defaultdict

import numpy as np
import pytest

import presymp
from presymp.inference.cases.model.priors import BETWEEN_STUDIES, PRIORS, from_studies
from presymp.registry.loading import bundled_incubation_periods, library


def holds(name, values):
    prior = PRIORS[name]
    assert abs(np.mean(values) - prior.centre) < prior.spread / 2
    assert 0.8 * np.std(values, ddof=1) < prior.spread < 2 * np.std(values, ddof=1)


def periods_by_pathogen():
    periods = defaultdict(list)
    for row in (*bundled_incubation_periods(), *library().estimates):
        if row.interval == "IP" and not row.fails_rule and row not in periods[row.pathogen]:
            periods[row.pathogen].append(row)
    return periods


def logs_of(rows):
    means, sds = np.array([row.simple.moments for row in rows], float).T
    return {"log_incubation_mean": np.log(means), "log_incubation_cv": np.log(sds / means)}


@pytest.mark.parametrize("name", BETWEEN_STUDIES)
def test_the_incubation_period_follows_the_library(name):
    by_pathogen = [logs_of(rows)[name] for rows in periods_by_pathogen().values()]
    holds(name, [each.mean() for each in by_pathogen])
    between = np.sqrt(np.mean([each.var(ddof=1) for each in by_pathogen if len(each) > 1]))
    assert BETWEEN_STUDIES[name] == pytest.approx(between, rel=0.25)


@pytest.mark.slow
def test_the_incubation_period_follows_epiparameter(published_data):
    medians, spreads = defaultdict(list), defaultdict(list)
    for entry in json.loads((published_data / "epiparameter-parameters.json").read_text("utf-8")):
        stated = entry["summary_statistics"]
        if "incubation" in entry["epi_name"] and (
            usual := stated.get("mean") or stated.get("median")
        ):
            medians[entry["disease"]].append(np.log(usual))
            if stated.get("sd") and stated.get("mean"):
                spreads[entry["disease"]].append(np.log(stated["sd"] / stated["mean"]))
            elif stated.get("dispersion", 0) > 1.1:  # less than that is from a handful of cases
                spreads[entry["disease"]].append(
                    np.log(np.expm1(np.log(stated["dispersion"]) ** 2)) / 2
                )
    holds("log_incubation_mean", [np.mean(each) for each in medians.values()])
    holds("log_incubation_cv", [np.mean(each) for each in spreads.values()])


@pytest.mark.slow
def test_tost_follows_the_library():
    pathogens = [name for name in periods_by_pathogen() if name != "Measles"]
    timings = [
        presymp.timing_source(pathogen=name, estimator="deconvolve").timing for name in pathogens
    ]
    means, sds, periods = np.array(
        [(t.tost.mean[0], t.tost.sd[0], t.incubation.moments[0]) for t in timings]
    ).T
    holds("log_tost_spread", np.log(sds / periods))
    holds("tost_mean_in_sds", means / sds)


def test_a_pathogens_prior_includes_the_spread_between_its_studies():
    ebola, nipah = (periods_by_pathogen()[name] for name in ("Ebola", "Nipah"))
    name = "log_incubation_cv"
    assert from_studies(ebola)[name].spread == pytest.approx(logs_of(ebola)[name].std(), rel=0.25)
    assert from_studies(nipah)[name].spread > BETWEEN_STUDIES[name]
