"""The flags that state a scenario, and that say how its network file is read."""

import click

from perfrs.cli import values
from perfrs.cli.options import ASKED, FAILING, MEASURING, READING, Option
from perfrs.io.formats import FORMATS

_chance, _amount = values.probability_or_column, values.number_or_column

# fmt: off
QUESTION = [
    Option(ASKED, "-t --terminal terminals", "NODE", str,
           "A node, by id or label. Give two or more, or -t all.", multiple=True),
    Option(ASKED, "--gateway gateways", "NODE", str,
           "Measure from each terminal to the nearest of these nodes that works. Repeatable. "
           "One terminal is then enough.", multiple=True),
    Option(ASKED, "--route route", "PATH", str,
           "A fixed route, as nodes or links' ids, such as A,X,B. Repeat it for the protection "
           "route. Traffic then takes no other.", multiple=True),
    Option(ASKED, "--circuits --routes circuits", "FILE", str,
           "A table of circuits on fixed routes, with one route a row."),
    Option(ASKED, "--thresholds", "LIST", values.numbers,
           "Increasing distances that mark off the regions, such as 5,7,inf. Default: inf."),
    Option(ASKED, "--values", "LIST", values.numbers,
           "One per region, such as 0,1,2,4. Default: 1 for the last, else 0."),
    Option(ASKED, "--region-names", "LIST", values.names, "One per region."),
    Option(ASKED, "--currency", "SIGN", str,
           "Of costs and credits, such as £ or CHF. --values are then sums a year."),
    Option(ASKED, "--length", "COLUMN", str, "Measure distance in this link attribute, not hops."),
    Option(FAILING, "--node-failure", "Q", _chance, "The probability that a node is down."),
    Option(FAILING, "--node-reliability", "P", _chance, "The probability that a node works."),
    Option(FAILING, "--node-mtbf", "TIME", _amount, "A node's mean time between failures."),
    Option(FAILING, "--node-failures-per-year", "RATE", _amount, "In place of --node-mtbf."),
    Option(FAILING, "--node-mttr", "TIME", _amount, "A node's mean time to repair."),
    Option(FAILING, "--node-repair-time", "TIME", _amount, "As --repair-time, for nodes."),
    Option(FAILING, "--risk-group risk_groups", "[NAME=]Q[@TIME]:LINKS", values.risk_group,
           "One event that takes down several links, each an id or its ends, such as "
           "duct=1e-4:L7,A--B, or duct=1e-4@2d:L7,A--B with its repair time. Repeatable.",
           multiple=True),
    Option(FAILING, "--risk-column", "COLUMN", str,
           "Risk groups from the column that names each link's ducts, or each node's. Needs "
           "--group-failure."),
    Option(FAILING, "--group-failure", "Q", _chance,
           "For those groups: one probability, or a table with each one's, or its MTBF and MTTR."),
    Option(FAILING, "--hazards", "FILE", str,
           "Floods, storms or earthquakes as GeoJSON or KML. Each feature is one event, with its "
           "area, per_year or return_period, and repair_time."),
    Option(FAILING, "--corridors", "DISTANCE", str,
           "Make a risk group of each stretch where links run this close, such as 50m."),
    Option(FAILING, "--group-repair-time", "TIME", values.hours,
           "For the risk groups that have none of their own."),
]
LINK_FAILURE = [
    Option(FAILING, "--failure", "Q", _chance,
           "The probability that a link is down: a number, a percentage or a column."),
    Option(FAILING, "--reliability", "P", _chance, "The probability that a link works."),
    Option(FAILING, "--mtbf", "TIME", _amount,
           "A link's mean time between failures: hours, a time such as 5y, or a column. "
           "Needs --mttr."),
    Option(FAILING, "--failures-per-year", "RATE", _amount,
           "How often a link fails: a number or a column. Needs --mttr."),
    Option(FAILING, "--km-per-yearly-cut", "KM", _amount,
           "The length of cable that suffers one cut a year. Needs --mttr."),
    Option(FAILING, "--mttr", "TIME", _amount, "A link's mean time to repair."),
    Option(FAILING, "--repair-time", "TIME", _amount,
           "The same beside --failure or --reliability, for outages and breaches: hours, a time "
           "such as 30min, 4h or 2d, or a column."),
]
LENGTHS = [
    Option(MEASURING, "--lengths-from-coordinates", None, None,
           "Set the column km to the great-circle distance between each link's ends."),
    Option(MEASURING, "--route-factor", "X", values.number, "Multiplies those. Default: 1."),
    Option(MEASURING, "--fallback-km", "KM", values.number, "For links without coordinates."),
    Option(MEASURING, "--degrees/--no-degrees", None, None,
           "Whether x and y are longitude and latitude."),
    Option(MEASURING, "--km", "COLUMN", str,
           "The lengths behind --km-per-yearly-cut and --latency. Default: km."),
    Option(MEASURING, "--latency", None, None, "Measure distance in ms of light in the fibre."),
    Option(MEASURING, "--km-per-ms", "SPEED", values.number, "For --latency. Default: 200."),
]
READER = [
    Option(READING, "--format", "FORMAT", click.Choice(list(FORMATS), case_sensitive=False),
           f"The network file's: {', '.join(FORMATS)}. Default: recognised."),
    Option(READING, "--directed/--undirected", None, None,
           "Whether links run one way. If so, the first terminal must reach the others."),
    Option(READING, "--merge-directions/--no-merge-directions", None, None,
           "Whether the rows 'a b' and 'b a' are one link or two."),
    Option(READING, "--encoding", "NAME", str, "Such as cp1250. Default: as marked, or UTF-8."),
    Option(READING, "--source", "COLUMN", str, "The column of a link's first end."),
    Option(READING, "--target", "COLUMN", str, "The column of its other end."),
    Option(READING, "--columns", "LIST", values.names, "Names for a table with no header."),
    Option(READING, "--delimiter", "CHAR", values.character, "Between cells; or tab, or space."),
    Option(READING, "--decimal", "MARK", click.Choice([".", ","]), "The decimal mark: . or ,"),
    Option(READING, "--sheet", "NAME", str, "The sheet or table that holds the links."),
    Option(READING, "--merge-repeats/--no-merge-repeats", None, None,
           "Whether rows with the same ends and the same id or ports are one link."),
    Option(READING, "--merge-names/--no-merge-names", None, None,
           "Whether r1, r1.example.net and r1:eth0 are one node."),
    Option(READING, "--statuses", "LIST", values.names,
           "The statuses whose links count, or all. Default: not planned, down or retired."),
    Option(READING, "--nodes", "FILE", str,
           "A table of the sites, with their coordinates, customers, MTBF or other attributes."),
    Option(READING, "--ignore", "LIST", values.names, "Columns neither to use nor to warn of."),
]
# fmt: on

SCENARIO = [*LINK_FAILURE, *QUESTION, *LENGTHS, *READER]
