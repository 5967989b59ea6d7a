"""The result of `rdm market`, and its use in a fishery."""

import numpy as np
import pandas as pd

from rdm.commercial.inverse_demand import fit_inverse_demand
from rdm.errors import InputError, Note
from rdm.files.inputs.commercial import read_landings
from rdm.files.sources import TableSource, name_of, naming
from rdm.fishery.description import Market
from rdm.fishery.fishery import Fishery
from rdm.mse.market import usual_market
from rdm.reports.tables import Block, Table
from rdm.results.analysis import Analysis
from rdm.utils.formatting import MINUS, label_of, some_of
from rdm.utils.spelling import spelling_key


def dock_prices(landings: pd.DataFrame, name: str, notes: list[str]) -> Analysis:
    """Fit inverse demand to a table from `read_landings`. `name` is its file's, for errors."""
    with naming(name):
        found = fit_inverse_demand(landings.pounds.to_numpy(), landings.value_usd.to_numpy())
    goods, (compensated, scale, uncompensated) = list(landings.pounds), found.flexibilities
    table = pd.DataFrame(
        {
            "share": found.shares,
            "flexibility": np.diag(compensated),
            "flexibility_se": found.own_se,
            "scale_flexibility": scale,
            "uncompensated_flexibility": uncompensated,
        },
        pd.Index(goods, name="good"),
    )
    cross = pd.DataFrame(compensated, goods, goods)
    figures = {
        "theta_1": found.theta_1,
        "theta_2": found.theta_2,
        "years": [int(landings.index[0]), int(landings.index[-1])],
        "goods": {
            good: row | {"cross": cross.loc[good].to_dict()}
            for good, row in table.to_dict("index").items()
        },
    }
    warnings = list(notes)
    if rising := list(table.index[(table.flexibility > 0) | (table.uncompensated_flexibility > 0)]):
        warnings.append(
            f"By this fit, more {some_of(rising)} would raise its price, which demand does not do. "
            "Do not use that flexibility."
        )
    if not (0 <= found.theta_1 <= 1 and 0 <= found.theta_2 <= 1):
        warnings.append(
            "The fit blends four forms of demand by two weights (theta), which the paper keeps "
            f"from 0 to 1. Here they are {found.theta_1:.2f} and {found.theta_2:.2f}, and are left "
            "as they were fitted."
        )

    def signed(value: float) -> str:
        return f"{value:.3f}".replace("-", MINUS)

    rows = [
        [
            label_of(str(row.Index)),
            f"{row.share:.0%}",
            signed(row.uncompensated_flexibility),
            f"{signed(row.flexibility)} ({row.flexibility_se:.3f})",
            signed(row.scale_flexibility),
        ]
        for row in table.itertuples()
    ]
    headings = [
        "",
        "Share of sales",
        "Its own pounds",
        "The same, compensated",
        "All goods’ pounds",
    ]
    blocks: list[Block] = [
        f"The percent change in each price for 1% more pounds, fitted to {landings.index[0]} to "
        f"{landings.index[-1]}. The price follows the first; consumers’ benefit takes the "
        "compensated one, whose standard error is in brackets.",
        Table(headings, rows),
    ]
    return Analysis("dock prices", figures, table.reset_index(), blocks, warnings)


def with_flexibilities(fishery: Fishery, species: str, fitted: Analysis) -> Market:
    """Return a species' market, with the fitted flexibilities of the good that has its name."""
    about = fishery.about.species[fishery.species.index(species)]
    label, goods = about.label.lower(), fitted.table().set_index("good")
    if (market := usual_market(fishery, species)) is None:
        raise InputError(
            f"{fishery.about.name} has no prices or costs for {label}; give its stock a market"
        )
    names = set(map(spelling_key, (about.name, about.label, *about.aliases)))
    if not (own := [good for good in goods.index if spelling_key(good) in names]):
        raise InputError(f"no good is named {label}; the goods are {some_of(list(goods.index))}")
    found = goods.loc[own[0], ["flexibility", "uncompensated_flexibility"]]
    if not found.between(-0.999, 0).all():
        raise InputError(
            f"the flexibilities of {label} must be from -1 to 0, not {found.iloc[0]:.3f} and "
            f"{found.iloc[1]:.3f}"
        )
    return market.model_copy(update=found.to_dict())


def fitted_market(fishery: Fishery, species: str, landings: TableSource, note: Note) -> Market:
    """Return a species' market, with flexibilities fitted to a table of landings."""
    fitted = dock_prices(read_landings(landings, note), name_of(landings), [])
    for text in fitted.warnings:
        note(text)
    with naming(landings):
        return with_flexibilities(fishery, species, fitted)
