"""Estimated preferences as people read them."""

import math

import pandas as pd

from rdm.fit.estimators.preferences import Fitted
from rdm.reports.tables import Table
from rdm.utils.formatting import MINUS, some_of


def summary(fitted: Fitted) -> str:
    """Describe the sample's size and the log-likelihood, to introduce `estimates_table`."""
    return (
        f"{fitted.anglers:,} anglers made {fitted.questions:,} choices. The log-likelihood "
        f"is {fitted.log_likelihood:,.1f}. Standard errors are in brackets."
    )


def estimates_table(fitted: Fitted) -> Table:
    """Tabulate each coefficient and its willingness to pay in dollars, with standard errors."""
    rows = []
    for term in fitted.table.itertuples():
        spread = worth = ""
        if term.term != "cost":
            spread = f"{term.sd:.3f} ({term.sd_se:.3f})"
            usd, error = term.willingness_to_pay_usd, term.willingness_to_pay_se
            worth = f"{MINUS if usd < 0 else ''}${abs(usd):,.2f} (${error:,.2f})"
        mean = f"{term.mean:.4f} ({term.mean_se:.4f})"
        rows.append([_term_in_words(term.term, term.of), mean, spread, worth])
    if fitted.nests is not None:
        return Table(["", "Estimate", "Willingness to pay"], [[a, b, d] for a, b, _, d in rows])
    return Table(["", "Mean", "Spread among anglers", "Willingness to pay"], rows)


def nests_table(nests: pd.DataFrame) -> Table:
    """Tabulate each nest's theta, and the dollars a trip that closing the nest would cost."""
    rows = [
        [
            str(nest.Index),
            f"{nest.theta:.3f} ({'held' if math.isnan(nest.theta_se) else f'{nest.theta_se:.3f}'})",
            f"${nest.loss_if_closed_usd:,.2f}",
        ]
        for nest in nests.itertuples()
    ]
    return Table(["Group", "How unlike its sites are (theta)", "Loss if closed, a trip"], rows)


def nest_cautions(nests: pd.DataFrame | None) -> list[str]:
    """Return warnings for nests whose theta is over 1, or could not be estimated."""
    if nests is None:
        return []
    found = []
    if over := list(nests.index[nests.theta > 1]):
        found.append(
            f"Theta is over 1 for {some_of(over)}, which anglers who choose what they like best "
            "would not in general show. Do not rely on these losses; try other nests."
        )
    if held := list(nests.index[nests.theta_se.isna()]):
        found.append(
            f"Theta is held at 1 for {some_of(held)}, which never offers two alternatives."
        )
    return found


def _term_in_words(kind: str, of: str) -> str:
    what = of.replace("_", " ")
    if kind == "cost":
        return "A dollar of cost"
    if kind == "constant":
        return f"Choosing “{what}”"
    if kind == "attribute":
        return f"One more of “{what}”"
    if kind.startswith("sqrt_"):
        return f"The first {what} {kind.removeprefix('sqrt_')}"
    return f"Each {what} {kind}"
