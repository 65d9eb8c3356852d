"""One result for each terminal, against the gateways."""

from collections.abc import Hashable, Mapping
from typing import Any

from perfrs._checks.wording import counted, shown
from perfrs._engine.session import Session
from perfrs.analysis import summary
from perfrs.analysis.portfolio import circuits
from perfrs.analysis.portfolio.results import ServiceResults, worst_first
from perfrs.analysis.portfolio.services import answer_all
from perfrs.analysis.portfolio.weights import by_key, by_site
from perfrs.errors import InputError
from perfrs.scenario import Scenario, arrays_of


class Sites(ServiceResults[Hashable]):
    """Each terminal's result against the nearest working gateway, worst first.

    Attributes
    ----------
    mean : Result
        The weighted mean over the sites, with its error.
    weights : mapping or None
        By site, if any were given.
    """

    kind = "site"

    def _outline(self) -> str:
        worst, result = next(iter(self.items()))
        gateways = counted(len(self.scenario.gateways), "gateway")
        return (
            f"<Sites: {counted(len(self), 'result')} against {gateways}, mean value "
            f"{summary.value(self.mean)}, worst {shown(worst)} at {summary.value(result)}>"
        )


def run(session: Session, scenario: Scenario, weights: Mapping[Any, float] | None = None) -> Sites:
    if not scenario.gateways:
        raise InputError(
            "sites are measured against gateways, and the scenario has none; "
            "give gateways=[...], or ask for pairs"
        )
    if arrays_of(scenario).fixed:
        own, named = circuits.by_ends(session, scenario, weights, "site")
        return Sites(scenario, {site: own[site] for site in worst_first(scenario, own)}, named)
    checked = None if weights is None else by_site(scenario, weights)
    found = answer_all(session, scenario, arrays_of(scenario).terminals[:, None])
    results = dict(zip(scenario.terminals, found, strict=True))
    ordered = {site: results[site] for site in worst_first(scenario, results)}
    return Sites(scenario, ordered, by_key(scenario, checked) if checked else None)
