"""From the answers to a choice experiment to a fishery's preferences. See docs/own-fishery.md."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.files.sources import Source, naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, headings_of, read_table, refuse_repeats
from rdm.fit.mixed_logit import DRAWS, Answers, fit_mixed_logit
from rdm.utils.formatting import counted

_MOST_DRAWS = 60_000_000  # people x terms x draws, which is half a gigabyte
_CATCH = re.compile(r"(.+)_(kept|released|caught)")
_PLAIN_TRIP = re.compile(r"trip(_.*)?|\d+|[a-z]")
_YES_OR_NO = {"1": 1, "yes": 1, "true": 1, "0": 0, "no": 0, "false": 0}


def _chosen(cell: str, mark: cells.Mark) -> int:
    word = re.sub(r"[.,]0+$", "", cell.casefold())
    if word not in _YES_OR_NO:
        raise InputError(f"'{cell}' is neither 1 nor 0")
    return _YES_OR_NO[word]


_KEYS = {
    "angler": Column(cells.text, aliases=("person", "respondent", "id")),
    "question": Column(cells.text, aliases=("task", "chid")),
    "alternative": Column(lambda cell, _: cells.key(cell), aliases=("alt",)),
    "chosen": Column(_chosen, aliases=("choice",)),
}


class Fitted(NamedTuple):
    table: pd.DataFrame  # a fishery's preferences, and then willingness to pay
    anglers: int
    questions: int
    log_likelihood: float


def read_answers(
    source: Source,
    cost: str = "cost",
    attributes: Sequence[str] = (),
    linear: bool = False,
    note: Callable[[str], object] = lambda _: None,
) -> tuple[Answers, list[tuple[str, str]]]:
    """The answers, and each term's kind and what it is of. Cost comes first."""
    headings = [cells.key(h) for h in headings_of(source, ["chosen"], ["choice"]) or ()]
    catch = {match[0]: match for heading in headings if (match := _CATCH.fullmatch(heading))}
    numbers = {"cost": Column(cells.number, np.nan, heading=cost)}
    numbers |= {name: Column(cells.amount, 0.0) for name in catch}
    numbers |= {f"attribute {name}": Column(cells.number, 0.0, heading=name) for name in attributes}
    table = read_table(source, _KEYS | numbers)
    with naming(source):
        refuse_repeats(table, ["angler", "question", "alternative"])
        table = table.sort_values(["angler", "question"], kind="stable")
        questions = table.groupby(["angler", "question"], sort=False).chosen
        for row in table.index[
            (questions.transform("sum") != 1) | (questions.transform("size") < 2)
        ]:
            raise InputError(
                f"row {row}: a question needs two or more alternatives, and just one chosen"
            )
        terms = {("cost", ""): table.cost.fillna(0.0)}
        for name, match in catch.items():
            terms["sqrt_" * (not linear) + match[2], match[1]] = table[name] ** (
                1 if linear else 0.5
            )
        terms |= {("attribute", name): table[f"attribute {name}"] for name in attributes}
        for name in table.alternative.unique():
            if not _PLAIN_TRIP.fullmatch(name):
                terms["constant", name] = (table.alternative == name).astype(float)
        values = pd.concat(terms, axis=1)
        _refuse_idle_terms(
            values - values.groupby([table.angler, table.question]).transform("mean")
        )
    used = {*catch, *map(cells.key, (cost, *attributes, *_KEYS))}
    used |= {alias for column in _KEYS.values() for alias in column.aliases}
    for text in _doubts(table, [each for each in headings if each and each not in used]):
        note(text)
    sizes = questions.size()
    starts = (
        np.append(0, np.cumsum(each)) for each in (sizes, sizes.groupby(level=0, sort=False).size())
    )
    return Answers(values.to_numpy(float), table.chosen.to_numpy(bool), *starts), list(terms)


def _doubts(table: pd.DataFrame, unused: list[str]) -> Iterator[str]:
    if unused:
        yield (
            f"These columns are not used: {', '.join(unused)}. A column of fish must end in _kept, "
            "_released or _caught."
        )
    trips = table[table.alternative.str.fullmatch(_PLAIN_TRIP.pattern)]
    if len(trips) == len(table):
        yield "Every alternative is taken as a trip. If one is to stay home, name it no_trip."
    if len(free := trips.index[trips.cost.isna()]):
        count = counted(len(free), "trip")
        yield f"The cost is blank, and taken as zero, on {count}; the first is row {free.min()}."


def _refuse_idle_terms(within_questions: pd.DataFrame) -> None:
    if within_questions.empty:
        raise InputError("there are no rows under the headings")
    for count, (kind, of) in enumerate(within_questions, start=1):
        if (
            np.linalg.matrix_rank(within_questions.iloc[:, :count].to_numpy(float), rtol=1e-9)
            < count
        ):
            raise InputError(
                f"{f'{kind} {of}'.strip()} never differs within a question except in step with "
                "the other "
                "terms; name this fishery's own alternatives trip_a, trip_b and so on"
            )


def estimate(
    answers: Answers,
    terms: list[tuple[str, str]],
    model: str = "all",
    draws: int = DRAWS,
    progress: Callable[[float], object] | None = None,
) -> Fitted:
    """Cost is fixed and every other term is normal, as in Carr-Harris (2022)."""
    anglers = answers.person_starts.size - 1
    if anglers * len(terms) * draws > _MOST_DRAWS:
        raise InputError(
            f"anglers x terms x draws is over the limit of {_MOST_DRAWS:,}; use fewer draws"
        )
    found = fit_mixed_logit(answers, np.arange(len(terms)) > 0, draws, progress)
    price, covariance = found.mean[0], found.covariance[: len(terms), : len(terms)]
    if price >= 0:
        raise InputError(
            "in these answers a higher cost is preferred, so nothing has a value in dollars"
        )
    worth = -found.mean / price
    # The delta method, for a ratio of two estimates.
    variance = np.diag(covariance) + 2 * worth * covariance[0] + worth**2 * covariance[0, 0]
    table = pd.DataFrame(terms, columns=["term", "of"]).assign(
        mean=found.mean,
        mean_se=found.errors[0],
        sd=found.sd,
        sd_se=found.errors[1],
        willingness_to_pay_usd=worth,
        willingness_to_pay_se=np.sqrt(np.maximum(variance, 0)) / -price,
    )
    table.loc[0, ["willingness_to_pay_usd", "willingness_to_pay_se"]] = np.nan
    table.insert(0, "model", model)
    return Fitted(table, anglers, answers.question_starts.size - 1, found.log_likelihood)


def term_in_words(kind: str, of: str) -> str:
    what, (root, _, fate) = of.replace("_", " "), kind.rpartition("_")
    if kind == "cost":
        return "A dollar of cost"
    if kind in ("constant", "attribute"):
        return f"Choosing “{what}”" if kind == "constant" else f"One more of “{what}”"
    return f"{'The first' if root else 'Each'} {what} {fate}"


def as_rows(fitted: Fitted) -> list[list[str]]:
    """A heading row and a row a term, with standard errors in brackets."""
    rows = [["", "Mean", "Spread among anglers", "Willingness to pay"]]
    for row in fitted.table.itertuples():
        pay = f"${row.willingness_to_pay_usd:,.2f} (${row.willingness_to_pay_se:,.2f})".replace(
            "$-", "−$"
        )
        others = ["", ""] if row.term == "cost" else [f"{row.sd:.3f} ({row.sd_se:.3f})", pay]
        rows.append(
            [term_in_words(row.term, row.of), f"{row.mean:.4f} ({row.mean_se:.4f})", *others]
        )
    return rows


def summary(fitted: Fitted) -> str:
    return (
        f"{fitted.anglers:,} anglers answered {fitted.questions:,} questions. The log-likelihood "
        "is "
        f"{fitted.log_likelihood:,.1f}. Standard errors are in brackets."
    )
