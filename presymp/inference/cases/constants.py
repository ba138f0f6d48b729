"""The thresholds and tuning constants of `fit cases`, each with its reason.

The priors are in `model/priors.py`. A name in brackets is the benchmark that covers a constant.
"""

# What a list needs, and when it is called small.

FEWEST = 3
"""Pairs, or windows of exposure, for a fit: one more than a mean and an SD need. [early]"""
FEW_PAIRS = 30
"""Below this many, the answers are called provisional, since a few more cases can move them."""
FEW_RECORDS = 10
"""Below this many windows an incubation period is provisional, below this many reports no
reporting delay is estimated, and a smaller group is not the reference for the others."""
FEW_DRAWS = 100
"""With fewer draws than this, each end of a 95% interval rests on one or two of them."""
WIDEST_ONSET = 60
"""Days. An onset that is known less well than this says nothing about a delay."""
LEAST_CONTRACTION = 0.7
"""An incubation period is not known if the posterior SD of its log mean is still above this share
of the prior's spread. The data then hold less information than the prior does."""
WIDEST_WINDOW = 0.85
"""An incubation period is also not known if every window of several days allows more than this
share of the fitted distribution. Such windows only bound it. [early]"""
OVERRULED = 2.75
"""A pathogen is overruled if the estimate is this many spreads from its prior's centre, which is
outside the central 99% of that prior."""
FARTHEST_SERIAL_INTERVAL = 1.5
"""With no windows, a pathogen is also overruled if the mean serial interval lies outside its
studies' means by this factor. Control shortens a serial interval, but seldom by so much."""
MOST_HIDDEN_BY_ISOLATION = 0.5
"""The timing without isolation is not known if the interval lets more than this share of
transmission come after three quarters of the infectors were isolated. [records-isolation]"""
MOST_LEAKS = 0.05
"""The largest share of exposures that may begin after isolation and still count as mistakes."""

# The likelihood.

SLIPS = {1: 0.005, 2: 0.0025, 3: 0.00125, 4: 0.00125}
"""The share of onsets that are taken to be recalled this many days off. No list can estimate it,
and without it one exposure just before onset would rule out the onset- models."""
USUAL_CORRELATIONS = {"exposure": 0.3, "onset": 0.05}
"""The prior correlations between the lags of one infector's infectees. Many are often exposed at
one event: among the days of exposure of MERS in Korea it is about 0.6. [early, early-weekly]"""
NARROW_WINDOW = 3
"""Days. Within a window this narrow, TOST hardly changes when infection is likeliest."""
MOST_CASES_COUNTED = 50
"""The counts of infectees weigh as much as this many cases at most. They are there to remove a
ridge, and in a long list any change in R would otherwise pass for a change in delays. [early]"""
USUAL_LAG_QUANTILE, SHORTEST_REACH, LONGEST_REACH = 0.8, 4, 12
"""The grid reaches past the longest recorded lag, but by no less and no more than these multiples
of that quantile of the lags. A mistyped date therefore cannot make the fit slow."""
FEWEST_GRID_DAYS = 10.0
"""The least reach of a grid. A few very short lags must not rule out longer delays."""
FINEST_CELL, CELL_GROWTH = 0.25, 0.07
"""The cells of a delay are this many days wide at zero, and this share of the lag far from it.
That adds under 1% to the SD of a delay whose SD is a sixth of its mean."""
GIVEN_PERIOD_STRATA = (-1.6, -0.6, 0.6, 1.6)
"""Normal scores that divide a given incubation period's draws into strata, with one fit in each.
The outer strata have their means at about -2 and 2, where a 95% interval ends."""
MOST_LEAN = 0.9
"""The most that growth may tilt a window of exposure towards one of its halves."""

# The reproduction number. [reproduction]

GENERATIONS_FOR_R = 2
"""R is estimated from the onsets of this many mean serial intervals. One would follow the waves of
a young outbreak's generations, and more would hide a recent change."""
WIDEST_GENERATION_TIME = 1.5
"""For the growth rate, the generation time's SD is at most this multiple of its mean. A draw whose
mean is near zero would otherwise give a rate without limit."""
MOST_MISSING_ONSETS = 0.1
"""R gets a warning if the reported rows with no onset come to this share of its cases. Fewer could
not move it by as much as its usual error."""
MOST_UNKNOWN_ISOLATION = 0.25
"""If a larger share of cases has no record of isolation, a warning asks what that means."""
SUDDEN_FALL, SUDDEN_FALL_LEVEL = 0.25, 0.005
"""R gets a warning if the onsets after some day are under this share of those that the R before
that day predicts, with this p-value. The level is low because every recent day is tried."""

# The sampler. [sampler]

PARTICLES = 800
"""With these, the Monte Carlo error of a chance is under 2 points."""
MEMORY_WHILE_TEMPERING, MEMORY_AT_THE_END = 0.4, 0.15
"""The particles move until their correlation with where they started is below this."""
MOST_MOVES = 1_000
"""Sampling has failed if it needs more moves than this, and so has a search for a mode. Most fits
need 20 to 40."""
ACCEPTANCE = 0.3
"""The share of moves that the step size is tuned to have accepted."""
FAMILY_FLOOR = 0.02
"""Each family is proposed at least about this often, so that one that was lost can come back."""
PROPOSAL_DEGREES_OF_FREEDOM = 12
"""The proposal's tails must be about as heavy as those of the priors."""
MODE_TOLERANCE = 0.05
"""A family's mode is found to within this many posterior SDs."""
NUMBERS_AT_ONCE = 1_000_000
"""Particles are evaluated in blocks of about this many numbers, which bounds the memory."""
MOST_DISTINCT_WINDOWS = 3_000
"""`fit incubation` rounds its times until it has no more distinct records than this."""

# The checks. [early, records-honest]

CHECK_DRAWS = 100
"""The draws over which a prediction, or a record's chance of being a mistake, is averaged."""
MISFIT_ERRORS, MISFIT_TOLERANCE = 3.0, 0.03
"""The fit does not describe the lags if their mean rank, or their mean distance from the middle
rank, is off by the tolerance plus this many standard errors. No family is exactly right, so
without a tolerance every long list would fail."""
MOST_NEGATIVE, ORDER_LEVEL = 1 / 3, 0.01
"""The largest share of serial intervals that can be negative, and the level of the test of that.
The mean serial interval is the mean generation time, so it is well above zero."""
CUT_OFF_SUSPECTED, CUT_OFF_CERTAIN, CUT_OFF_DEFICIT = 0.02, 1e-5, 0.7
"""The p-values at which too few late onsets get a warning, and withhold the verdict. The onsets
must also be under this share of those that the fit predicts. [records-reporting]"""
MANY_MISTAKES, TOO_MANY_MISTAKES = 0.2, 0.5
"""The shares of pairs that look wrong at which there is a warning, and there is no answer."""
SUSPECT_CHANCE = 0.6
"""A row is named if its chance of being a mistake is above this."""

FAMILY_TOLERANCE, FARTHEST_REFIT = 0.1, 2
"""`fit incubation` warns if the best family's mean is outside the posterior's interval by this
share, or if its refits reach this multiple of that interval's upper end. Among many cases the
interval is so narrow that families differ by more than its width, harmlessly."""

# The verdict. [early-chance]

MATERIAL_SHARE = 5
"""The percentage before onset that `chance_over_5_pct` is about."""
SURE, LIKELY = 95, 80
"""The chances, in per cent, at which the verdict's words change. They are mirrored around 50."""
SEVERAL_INFECTORS = 3
"""Direct evidence from fewer infectors could all come from one or two wrong onsets."""
ON_THE_DAY = 0.7
"""If more than this share of transmission falls on the day of onset, whole days cannot split it."""

# Reading the records. [records-protocol, records-reporting]

MOST_INFECTORS = 100
"""A case may name at most this many possible infectors."""
MOST_IMPOSSIBLE_WINDOWS = 0.2
"""If a larger share of windows is impossible, a column was misread, and the list is refused."""
EARLIEST_USUAL_LAG = {"isolation": -10, "report": 0}
"""Days from onset. A column whose median is earlier holds something else, such as durations."""
LARGEST_CODE = 5
"""A column of exposures whose median is no larger may hold codes for settings, and not days."""
PILE_SHARE, SMALLEST_PILE = 0.15, 6
"""A protocol is suspected if this share of the windows, and so many, start on the same lag."""
STRAGGLERS, MISTYPED_REPORTS = 0.03, 2
"""The share, or else the number, of reports that may lie outside the rest without counting."""
GAP_BEFORE_STRAGGLERS, INCOMPLETE_DAY = 5, 0.2
"""The last few reports do not mark the end of observation if they follow a gap of this many days,
or come at under this share of the previous week's rate. They are mistyped, or a part of a day."""
MOST_ONSETS_AFTER_REPORTS = 0.05
"""If a larger share of onsets follows the last report, the reports were not kept up to date."""
NEAR_PEAK, IN_LAST_THREE_DAYS = 0.7, 0.25
"""Reports are still coming in if the last week has this share of the busiest week's, and this
share of them came in its last three days. At a steady rate that second share is 3 / 7."""
REPORT_FENCE = 4
"""A reporting delay is taken as mistyped if it exceeds the upper quartile by this many
interquartile ranges and a usual pause. Real delays have a long tail, so Tukey's 1.5 is too few."""
REPORTING_TREND = 0.1
"""A trend in the reporting delay counts only if its correlation with onset is about this large."""
USUAL_PAUSE = 7
"""The days with no reports, at the height of an outbreak, until the next batch is due."""
QUIET_DAY, BATCH_LEVEL = 0.15, 0.05
"""A day is quiet if it has under this share of the reports of the week's busiest. The reports
after a quiet spell are a batch if that is significant at this level."""
EARLY_SHARES = (0, 0.2, 0.4, 0.6)
"""The shares of the earliest cases that are set aside in turn, until the reporting delay of the
rest is steady."""
