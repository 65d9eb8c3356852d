"""The numbers that divide a run's work, each with its reason.

Work is counted in units of about a nanosecond on one core: see `rust/costs`. None of these numbers
can bias an answer. They change only which method gives it, and how soon.
"""

# Set-up against sampling.
FIRST_STEP = 2e5
"""The least work of one improvement. Less would be lost in the cost of the call."""
SAMPLING_PER_SETUP = 1.5
"""The leader improves until its sampling is this many times its set-up. Doubling the set-up must
then cut the sampling by two thirds to pay."""
CAUTION = 4
"""A leader whose interval rests on an assumption improves this many times further. Its forecast is
the likeliest to be too low, and set-up also leaves less to the assumption. The factor
applies twice while one unseen find could outweigh all that is listed."""
LEAST_HANDICAP, MOST_HANDICAP = 3.0, 20.0
"""The others get a smaller share by a factor between these, but never none, since a forecast can
fall by orders of magnitude in one step."""
OUT_OF_REACH = 1e4
"""A strategy whose forecast is this many times its set-up gets the least share, leader or not."""
OUTCLASSED_HANDICAP = 200.0
"""If it is that many times the leader's forecast too, it gets less still."""
FAR_FROM_GOAL, LONG_STRIDE, LONGEST_STRIDE = 100, 3, 1e8
"""With 100 times its set-up still ahead, a strategy spends three times that set-up at once, which
saves on pilots. Past the last figure pilots no longer matter, and overshooting does."""
SHORTEST_STRIDE = 0.25
"""An improvement adds at least this share to the set-up, or its pilot would cost more than it."""
SETUP_PER_SECOND = 2e8
"""Of `max_time`, in a run with no precision to aim at. It leaves most of the time for sampling."""
HOPELESS_SAMPLES, LOOK_FURTHER = 1e4, 3e8
"""If the samples asked for are this many times too few for 1%, up to this much set-up is added."""
LOOK_FOR_EVIDENCE = 1e10
"""With a count of samples there may be no clock, so set-up goes only this far for a doubt."""
TIME_FOR_ANSWER, TIME_FOR_FALLBACK = 0.3, 0.05
"""The share of the time that set-up must leave for the answer's own samples, and the same when the
exact answer was asked for and samples are only a fallback."""

# Pilots and rounds.
ANSWER_PER_PILOT = 16
"""A pilot grows to this share of the samples that it forecasts. At 1% it then knows their number to
within about a tenth, and throwing it away costs little."""
BATCH = 512
"""The samples that the core draws at once: fewer would cost no less."""
FEWEST_REPLICATIONS = 8
"""An answer from fewer would pay too much for Student's t."""
PILOT_OF_FEWEST = 0.75
"""A pilot makes do with this share of the fewest samples of an answer."""
MUCH_OPEN = 0.25
"""With less open than this, what is settled tells which region is the likeliest."""
CHUNK_WORK = 2.5e8
"""Observations are added up in chunks of this much work, which also move the progress bar."""
FEWEST_TASKS, MOST_CHUNKS_PER_TASK = 8, 8
"""A round keeps several workers busy, and no task takes more than a few seconds."""
DISAGREEMENT_LEVEL = 1 - 1e-6
"""Intervals at this level that do not meet are a contradiction, and not bad luck."""

# What `auto` brings in, and when.
CHEAP = 1e7
"""An exact answer that takes this much work is always worth having."""
CHEAP_PART = CHEAP / 20
"""The same for the chance of being cut off, where that is only a part of the answer."""
PART_PREMIUM = 4
"""Such a part must also be this many times cheaper than the sampling that it would shorten."""
SMALL_TREE, SMALL_NETWORK = 20, 48
"""With no more components than these, the partition has a fair chance of finishing cheaply, and so
have the exact methods for distance limits."""
SMALL_TRAFFIC = 16
"""With no more components than this, routing every state takes about a tenth of a second."""
HEAD_START = 16
"""Before an exact method runs, sampling gets one part in this of its work, and may well finish."""
MISPREDICTION = 8
"""How far off an exact method's forecast may be. It gives up at this many times its work."""
FASTEST_WORK_PER_SECOND = 4e9
"""Work is not begun if it could not be finished in time even at this pace."""
STALLED = 2e8
"""Other samplers are not worth their set-up while less work than this is ahead."""
PATIENCE, PATIENCE_FOR_EXACT = 4e6, 4e8
"""The partition's own set-up before they join it. When the exact answer is asked for, they are
only there in case time runs out."""
PATIENCE_PER_LINK_SQUARED = 1e5
"""Traffic has no list of cutsets, so splitting begins by climbing from states with most links down.
That takes about this much work, and the partition first gets as much."""
COMMON = 1e-5
"""Crude sampling can win only where the probabilities that matter are above this."""
LIKELY_CONNECTED = 1e-3
"""With the last region known, the first is a difference. Below this it would lose digits."""

# The strategies' own steps.
PILOT_SHARE = 0.15
"""Of the work of an improvement, what is spent again on its pilot."""
CRUDE_PILOT, LAST_PILOT = 1e6, 1e7
"""The work of crude sampling's first pilot, and of the samples that importance draws after time."""
FIRST_LIST = 3e7
"""The most work of a threshold's first list of cutsets. It stops early once it is deep."""
WORTH_A_PILOT = 10
"""A list that can still grow gets no pilot while sampling would take this many times its work."""
DEAR_REPLICATION = 1e8
"""A replication with more work is a large one, whose trial tells enough. A pilot of them would cost
nearly as much as the answer."""
MINOR_SHARE = 0.1
"""A threshold's list is lengthened only while its error is this share of the worst one's."""
LIST_BYTES = 5e8
"""The most that the open cells of all the lists may take, within a quarter of `max_memory`."""
CAUSES_WORK = 2e9
"""The most work that `causes` puts into one region's list."""
FEW_ROUTES = 8
"""So many fixed routes are always solved exactly. What they share merges into 255 parts at most."""
