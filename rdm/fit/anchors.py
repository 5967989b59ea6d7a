"""Anchor each area's catch on several survey years: the table `anchors` of a fishery."""

import pandas as pd

from rdm.demand.engine import Engine
from rdm.demand.uncertainty.hindcast import anchored_totals
from rdm.errors import InputError
from rdm.fishery.fishery import Fishery


def fit_anchors(fishery: Fishery) -> pd.DataFrame:
    """Fit each area's harvest and releases under the later survey's rules, from `hindcast`."""
    if fishery.later is None or not fishery.hindcast.totals:
        raise InputError("anchors need the tables later_catch and hindcast")
    found = anchored_totals(Engine(fishery), fishery.later.rules).set_index(["species", "area"])
    harvest, released = (found[found.measure == name] for name in ("harvest", "released"))
    table = pd.DataFrame(
        {
            "harvest": harvest.fish,
            "harvest_se": harvest.se,
            "released": released.fish,
            "released_se": released.se,
        }
    )
    # Four figures are more than the survey has, and are the same on every machine.
    table = table.fillna(0.0).map(lambda fish: round(float(f"{fish:.4g}")))
    table["years"] = harvest.years.map(lambda years: " ".join(map(str, years)))
    table = table[table.harvest + table.released > 0].fillna({"years": ""}).reset_index()
    return table[["area", "species", *table.columns[2:]]]
