"""The registry's columns and words. docs/registry.md describes them."""

import re

from presymp import defaults
from presymp.tabular.cells import tidy, word_of
from presymp.tabular.reader import Schema

QUANTITIES = (
    *("mean", "sd", "median", "shape", "rate", "scale", "meanlog", "sdlog", "dispersion"),
    *("q2.5", "q5", "q25", "q75", "q95", "q97.5"),
)
COLUMNS = (
    *("id", "pathogen", "study", "subset", "location", "interval", "n", "n_unit", "distribution"),
    *(name + end for name in QUANTITIES for end in ("", "_lower", "_upper")),
    *("iqr", "shift", "derived_from", "derived_with", "mixture_of", "unit"),
    *("default", "exclude", "location_name", "ref", "source"),
)
INTERVAL_NAMES = {"SI": "serial interval", "GT": "generation time", "IP": "incubation period"}
INTERVAL_WORDS = {
    **{word_of(word): code for code, name in INTERVAL_NAMES.items() for word in (code, name)},
    **{"serial": "SI", "gi": "GT", "generationinterval": "GT", "generation": "GT"},
    "incubation": "IP",
}
FAMILY_WORDS = {
    **dict.fromkeys(("gamma", "shiftedgamma"), "gamma"),
    **dict.fromkeys(("lognormal", "lnorm", "lognorm", "shiftedlognormal"), "lognormal"),
    **dict.fromkeys(("weibull", "shiftedweibull"), "weibull"),
    **dict.fromkeys(("normal", "norm", "gaussian"), "normal"),
}


def _quantile_column(name: str) -> str | None:
    """From `q2.5`, `P 2,5`, `q2_5` or `2.5%`."""
    found = re.fullmatch(r"(?:[qp]_?|(?=.*%))(\d{1,2})(?:[.,_](\d+))?_?%?(_lower|_upper)?", name)
    return f"q{float(f'{found[1]}.{found[2] or 0}'):g}{found[3] or ''}" if found else None


SCHEMA = Schema(
    known=COLUMNS,
    required=("id", "interval"),
    aliases={
        "iqr_lower": "q25",
        "iqr_upper": "q75",
        "standard_deviation": "sd",
        "sample_size": "n",
        "units": "unit",
    },
    extra=_quantile_column,
)


def pathogen_name(text: str) -> str:
    """One name for SARS-CoV-2 however it is written, or left out."""
    usual = word_of(text) in ("", "sarscov2", "covid19", "covid", "2019ncov")
    return defaults.PATHOGEN if usual else tidy(text)
