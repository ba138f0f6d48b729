"""What an editor and a type checker see of the public functions."""

import ast
import inspect
import re
from pathlib import Path

import pytest
from mypy import api

import presymp
from presymp.core.errors import InputError
from presymp.core.values import frozen
from presymp.options.settings import Settings, options_of
from presymp.sources.settings import SourceSettings

PUBLIC = [name for name in presymp.__all__ if inspect.isfunction(getattr(presymp, name))]
PROGRAM = """
import numpy
import presymp

table = presymp.simulate_b(registry="estimates", method="exact", by="study", repeats=10)
fit = presymp.fit_cases(path="cases.csv", models=["tost-normal"], observed_until=40)
verdict: str = fit.verdict
share: float | None = presymp.control(fit, adherence=0.8).of("a")["b"].value
presymp.estimate("SI", "gamma", mean=6.3, sd="4.2 (3-5)", estimator="deconvolve")
presymp.scenario(presymp.timing_source("bi"), never_symptomatic=[0.1, 0.3])
presymp.scenario(peak=numpy.arange(3.0, 7.0))
presymp.simulate_b(methd=3)  # call-arg
presymp.simulate_b(method="fast")  # arg-type
presymp.simulate_a(seed="one")  # arg-type
presymp.fit_pairs()  # call-arg
presymp.fit_incubation("cases.csv", incubation="mcaloon")  # call-arg
presymp.pool().verdict  # attr-defined
presymp.pool().facts.estimater  # attr-defined
fit.facts.whole.counts.pair  # attr-defined
presymp.simulate_c()  # attr-defined
"""


@pytest.mark.parametrize("name", PUBLIC)
def test_a_functions_keywords_are_its_settings(name):
    function = getattr(presymp, name)
    (decorator,) = ast.parse(inspect.getsource(function)).body[0].decorator_list
    settings = function.__globals__[decorator.args[0].id]
    keywords = {
        each.name: (each.annotation, each.default)
        for each in inspect.signature(function).parameters.values()
        if each.kind is each.KEYWORD_ONLY
    }
    expected = {each.name: (each.type, each.default) for each in options_of(settings)}
    if issubclass(settings, SourceSettings):
        for option in ("weights", "impute_intervals", "seed"):
            expected[option] = (expected[option][0] | None, None)
    assert keywords == expected


@pytest.mark.slow
def test_mypy_finds_the_wrong_calls_and_no_others(write, monkeypatch):
    monkeypatch.chdir(Path(presymp.__file__).parents[1])
    report, _, _ = api.run([str(write(PROGRAM, "program.py"))])
    found = re.findall(r"program\.py:(\d+): error: .*\[([a-z-]+)\]", report)
    lines = enumerate(PROGRAM.splitlines(), start=1)
    assert found == [(str(at), line.split("# ")[1]) for at, line in lines if "# " in line]


def test_no_check_is_lost_when_two_settings_are_combined():
    @frozen
    class Small(Settings):
        size: float = 1

        def check(self):
            if self.size > 5:
                raise InputError("too large")

    @frozen
    class Named(Settings):
        label: str = "a"

        def check(self):
            if not self.label:
                raise InputError("no name")

    @frozen
    class Both(Small, Named):
        pass

    for options, message in (({"size": 9}, "too large"), ({"label": ""}, "no name")):
        with pytest.raises(InputError, match=message):
            Both(**options)
