from collections import Counter

import numpy as np
import pytest

from presymp import load_registry
from presymp.reproduction import verify
from presymp.reproduction.settings import VerifySettings


@pytest.mark.slow
def test_the_bundled_registry_passes():
    result = verify.verify(load_registry(), VerifySettings())
    assert result.passed
    assert Counter(c.table for c in result.comparisons) == {"3": 360, "4": 144, "6": 720, "7": 72}
    swapped = [c for c in result.comparisons if (c.table, c.row) == ("6", "du-468")]
    assert {c.status for c in swapped} == {"known fault"}
    assert swapped[0].computed == pytest.approx(61.74, abs=0.03)


@pytest.mark.slow
def test_an_altered_input_fails_even_in_a_row_with_a_known_fault(cli, registry_copy):
    path = registry_copy / "intervals.csv"
    path.write_text(
        path.read_text()
        .replace("normal,4.56,", "normal,4.60,")
        .replace("4.7,3.7,6.0", "5.7,4.7,7.0")
    )
    outcome = cli("verify", "--registry", registry_copy)
    assert outcome.code == 1
    failures = outcome.out.partition("FAILED")[2]
    assert "tindale-singapore" in failures
    assert "nishiura-28" in failures
    assert "lavezzo" not in failures


@pytest.mark.parametrize(
    ("row", "computed", "widened", "status"),
    [
        ("bi", 48.9, 0, "agrees"),
        ("bi", 49.2, 48.6, "differs"),
        ("ma", 49.2, 48.6, "known fault"),
        ("ma", 49.2, 49.2, "differs"),
    ],
)
def test_a_fault_excuses_only_the_difference_that_it_explains(row, computed, widened, status):
    line = {"table": "3", "row": row, "statistic": "mean", "value": "48.6"}
    correct, faulty = (
        {("3", row): (np.full((3, 8), v), np.full((3, 8), 0.3))} for v in (computed, widened)
    )
    (comparison,) = verify._compare([line], verify.published("faults"), correct, faulty)
    assert comparison.status == status
