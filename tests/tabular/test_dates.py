import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from presymp.core.errors import InputError
from presymp.tabular.dates import calendar_of, parse_date
from presymp.tabular.headings import Schema
from presymp.tabular.reader import parse_table

STYLES = [
    *[
        ("%Y-%m-%d", None),
        ("%Y/%m/%d 00:00:00", None),
        ("%Y-%m-%dT13:05:00Z", None),
        ("%Y%m%d", None),
    ],
    *[("%d %b %Y", None), ("%d-%b-%y", None), ("%A, %B %d, %Y", None)],
    *[("%d/%m/%Y", "dmy"), ("%d.%m.%y", "dmy"), ("%m/%d/%Y", "mdy")],
]


@given(st.dates(datetime.date(1970, 1, 1), datetime.date(2060, 1, 1)), st.sampled_from(STYLES))
def test_dates_round_trip(date, style):
    assert parse_date(date.strftime(style[0]), style[1]) == date


def gaps(*cells, order=None):
    table = parse_table("\n".join(["day", *cells]).encode(), "t.csv", Schema(["day"]))
    calendar = calendar_of(table, ["day"], order)
    first, *rest = table.each_row(lambda row: calendar.day(row, "day"))
    return [day - first for day in rest]


def test_the_order_comes_from_the_file_or_the_flag():
    assert gaps("01/02/2020", "13/02/2020") == [12]
    assert gaps("01/02/2020", "01/13/2020") == [11]
    assert gaps("01/02/2020", "01/03/2020", order="dmy") == [29]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("01/02/2020", "01/03/2020"), "`date_order"),
        (("20/03/05", "20/03/07"), "`date_order"),
        (("13/02/2020", "02/13/2020"), "is not a date when read as mdy"),
        (("2020-02-30", "2020-02-01"), "row 2, column day"),
        (("2020-02-03", "2020-02-01", "43865"), "not a date like the rest"),
        (("1", "2.5"), "whole number"),
    ],
)
def test_never_a_guess(cells, message):
    with pytest.raises(InputError, match=message):
        gaps(*cells)
