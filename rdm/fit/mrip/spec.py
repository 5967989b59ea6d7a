"""Write a spec and its tables from the survey, for `rdm build` to take as they are."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import tomli_w

from rdm.errors import InputError, Note
from rdm.files.rules.rows import rules_csv
from rdm.files.sources import TableSource
from rdm.files.tables.writing import as_csv
from rdm.fishery.description import Description, Source
from rdm.fit.mrip import catch_per_trip, lengths, spec_description, totals
from rdm.fit.mrip.borrowed import borrowed_tables, borrowed_weights
from rdm.fit.mrip.lender import Lender
from rdm.fit.mrip.selection import Selection
from rdm.fit.mrip.spec_rules import Kept, survey_years_rules
from rdm.fit.spec import FORMAT
from rdm.utils.formatting import some_of

SPEC_FILE = "spec.toml"
_HEADER = "# Written by `rdm survey`. Build it with: rdm build spec.toml --out built\n"
_FORK_LENGTH = (
    " They are to the fork of the tail, which for some fish is short of the total length that "
    "rules use."
)
_PLACE = ["state", "mode"]


class WrittenSpec(NamedTuple):
    files: dict[str, bytes]  # the spec and its tables, by name
    about: Description
    rules_given: pd.DataFrame | None


def spec_files(
    chosen: Selection, lender: Lender, rules: TableSource | None, note: Note
) -> WrittenSpec:
    chosen = replace(chosen, data=chosen.data.as_one_year())
    species = {name: spec_description.species_of(lender, name) for name in chosen.species}
    names = {name: each.name for name, each in species.items()}
    trips = catch_per_trip.fish_per_trip(chosen)
    catch = _catch_totals(chosen, trips, note)
    trips = trips[trips.state.isin(catch.state)]
    tables = _trip_tables(chosen, trips)
    tables |= _catch_tables(catch, trips, names)
    sizes = _Sizes(chosen, lender, catch, trips, names)
    tables |= {"lengths": sizes.lengths, "weights": sizes.weights}
    tables = {name: table.rename(columns={"state": "area"}) for name, table in tables.items()}
    cells = tables["trips"][["area", "mode"]].astype(str)
    tables |= borrowed_tables(lender, names, cells)

    states, modes = (list(cells[name].unique()) for name in cells)
    about = spec_description.describe(
        chosen.data, lender, species, states, modes, sizes.lengths.length.max()
    )
    of_the_year, of_rules, rules_given = survey_years_rules(about, lender, sizes.kept, rules, note)
    found = spec_description.sources(chosen.data, lender, about, chosen.species)
    changes: dict[str, Any] = {"sources": (*found, *sizes.sources(), *of_rules)}
    if any(source.basis == "assumption" for source in of_rules):
        changes["notice"] = (
            f"{about.notice} Its rules are stand-ins, not the real ones of "
            f"{about.calibration_year}."
        )
    about = about.model_copy(update=changes)
    for source in about.sources:
        if source.basis == "assumption":
            note(f"Assumed: {source.what[0].lower()}{source.what[1:]}. {source.detail}")
    files = {f"{name}.csv": as_csv(table) + "\n" for name, table in tables.items()}
    files |= {"rules.csv": rules_csv(of_the_year), SPEC_FILE: _spec(about, [*tables, "rules"])}
    return WrittenSpec({name: text.encode() for name, text in files.items()}, about, rules_given)


def _spec(about: Description, tables: list[str]) -> str:
    parts: dict[str, Any] = {name: f"{name}.csv" for name in tables}
    for name in {"lengths", "age_length"} & parts.keys():
        parts[name] = {"file": parts[name], "length_bin": about.length_step}
    spec = {
        "format": FORMAT,
        "pool_by_region": False,
        "fishery": about.model_dump(mode="json", exclude_defaults=True),
        # The borrowed lengths at age are smooth already.
        "smoothing": {
            "lengths": about.length_step,
            "age_length": about.length_step / 100,
            "effort_days": 0,
        },
        "tables": parts,
    }
    return _HEADER + tomli_w.dumps(spec)


def _catch_totals(chosen: Selection, trips: pd.DataFrame, note: Note) -> pd.DataFrame:
    """By species, state and mode, in the states that caught that species."""
    parts = []
    for name in chosen.species:
        table = totals.catch_totals(chosen, name, _PLACE).reset_index()
        caught = trips.groupby(_PLACE, observed=True)[f"caught {name}"].sum().rename("on_trips")
        table = table.merge(caught.reset_index())
        table.loc[table.on_trips == 0, table.columns.str.startswith(("harvest", "released"))] = 0.0
        table = table[table.groupby("state", observed=True).on_trips.transform("sum") > 0]
        if table.empty:
            raise InputError(
                f"no {name.replace('_', ' ')} was caught in these states and waves, so no fishery "
                "can be built for it"
            )
        parts.append(table.assign(species=name))
    catch = pd.concat(parts, ignore_index=True)
    if idle := [state for state in chosen.data.states if state not in set(catch.state)]:
        note(f"None of these fish was caught in {some_of(idle, 21)}, so the spec leaves that out.")
    return catch


def _trip_tables(chosen: Selection, trips: pd.DataFrame) -> dict[str, pd.DataFrame]:
    by_place = totals.trip_totals(chosen, _PLACE)[["directed_trips", "directed_trips_se"]]
    by_place = by_place.rename(columns=lambda name: name.removeprefix("directed_")).reset_index()
    dated = trips[(trips.month + 1) // 2 == trips.wave].astype({"month": int})

    def summed(rows: pd.DataFrame, period: str) -> pd.DataFrame:
        sums = rows.groupby([*_PLACE, period], observed=True).weight.sum()
        return sums.rename("trips").reset_index()

    tables = {
        "trips": by_place[by_place.state.isin(trips.state) & (by_place.trips > 0)],
        "effort": summed(trips, "wave"),
        "effort_by_month": summed(dated, "month"),
    }
    return {name: table for name, table in tables.items() if len(table)}


def _catch_tables(
    catch: pd.DataFrame, trips: pd.DataFrame, names: Mapping[str, str]
) -> dict[str, pd.DataFrame]:
    caught = set(zip(catch.state, catch.species, strict=True))
    per_trip = [
        (cell.state, cell.mode, cell.wave, ours, number, share * cell.trips)
        for cell in catch_per_trip.pooled_cells(trips)
        for name, ours in names.items()
        if (cell.state, name) in caught
        for number, share in catch_per_trip.distribution(cell.sample, name).items()
    ]
    catch = catch.assign(species=catch.species.map(names))
    pounds = catch.groupby(["state", "species"], observed=True, as_index=False).harvest_lb.sum()
    tables = {
        "catch_totals": catch[
            [*_PLACE, "species", "harvest", "harvest_se", "released", "released_se"]
        ],
        "harvest_pounds": pounds[pounds.harvest_lb > 0],
        "catch_per_trip": pd.DataFrame(
            per_trip, columns=[*totals.CELL, "species", "caught", "trips"]
        ),
    }
    if len(names) > 1:
        tables["joint_catch"] = _joint_catch(trips, names)
    return {name: table for name, table in tables.items() if len(table)}


def _joint_catch(trips: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """For the copula. A state with too few interviews has no rows, and takes those of all."""
    columns = {f"caught {name}": ours for name, ours in names.items()}
    whole = catch_per_trip.in_whole_fish(trips[["state", "weight", *columns]], list(columns))
    whole = whole.rename(columns={**columns, "weight": "trips"}).astype({"state": str})
    interviews = trips.state.astype(str).value_counts()
    own = whole[whole.state.map(interviews) >= totals.FEWEST_INTERVIEWS]
    parts = [own] if len(own) == len(whole) else [own, whole.assign(state="all")]
    return pd.concat(parts).groupby(["state", *names.values()], as_index=False).trips.sum()


class _Sizes:
    """Lengths and weights for each state and species."""

    def __init__(
        self,
        chosen: Selection,
        lender: Lender,
        catch: pd.DataFrame,
        trips: pd.DataFrame,
        names: Mapping[str, str],
    ) -> None:
        self.kept: dict[tuple[str, str], Kept] = {}
        self._used: dict[tuple[str, str, bool], list[str]] = {}  # by fate and source, the places
        at_length, weights = [], []
        sums = catch.groupby(["state", "species"], observed=True)[["harvest", "released"]].sum()
        for (state, name), harvest, released in sums.itertuples():
            kept = lengths.kept_lengths(chosen, lender, name, state)
            let_go = lengths.released_lengths(chosen, lender, name, state)
            fish = (kept.shares * harvest).add(let_go.shares * released, fill_value=0)
            at_length += [(state, names[name], *each) for each in fish[fish > 0].items()]
            self.kept[state, names[name]] = Kept(
                name, kept.shares, trips[f"kept {name}"][trips.state == state]
            )
            for fate, found in (("kept", kept), ("released", let_go)):
                key = fate, found.source, found.is_the_surveys
                self._used.setdefault(key, []).append(f"{name.replace('_', ' ')} in {state}")
            if same := lender.same_species(name):
                by_month = borrowed_weights(lender, same.name, state)
            else:
                by_month = [
                    (month, *lengths.weight_at_length(chosen, name)) for month in range(1, 13)
                ]
            weights += [(state, names[name], *each) for each in by_month]
        self.lengths = pd.DataFrame(at_length, columns=["state", "species", "length", "fish"])
        self.weights = pd.DataFrame(weights, columns=["state", "species", "month", "a", "b"])

    def sources(self) -> Iterator[Source]:
        for (fate, source, is_the_surveys), places in self._used.items():
            is_only = sum(key[0] == fate for key in self._used) == 1
            detail = f"They are {source}" + ("." if is_only else f", for {some_of(places, 12)}.")
            if is_the_surveys:
                detail += _FORK_LENGTH
            basis: Any = "fitted" if is_the_surveys else "assumption"
            yield Source(what=f"Lengths of {fate} fish", basis=basis, detail=detail)
