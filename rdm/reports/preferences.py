"""Estimated preferences as people read them."""

from rdm.fit.preferences import Fitted
from rdm.reports.tables import Table
from rdm.utils.formatting import MINUS


def summary(fitted: Fitted) -> str:
    return (
        f"{fitted.anglers:,} anglers answered {fitted.questions:,} questions. The log-likelihood "
        f"is {fitted.log_likelihood:,.1f}. Standard errors are in brackets."
    )


def estimates_table(fitted: Fitted) -> Table:
    rows = []
    for term in fitted.table.itertuples():
        spread = worth = ""
        if term.term != "cost":
            spread = f"{term.sd:.3f} ({term.sd_se:.3f})"
            usd, error = term.willingness_to_pay_usd, term.willingness_to_pay_se
            worth = f"{MINUS if usd < 0 else ''}${abs(usd):,.2f} (${error:,.2f})"
        mean = f"{term.mean:.4f} ({term.mean_se:.4f})"
        rows.append([_term_in_words(term.term, term.of), mean, spread, worth])
    return Table(["", "Mean", "Spread among anglers", "Willingness to pay"], rows)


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
