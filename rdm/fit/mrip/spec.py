"""Write a spec and its tables from the survey and a donor fishery, ready for `rdm build`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import tomli_w

from rdm.errors import InputError, Note
from rdm.files.rules.rows import rules_csv
from rdm.files.sources import TableSource
from rdm.files.tables.writing import as_csv
from rdm.fishery.description import Area, Description, Named, Source, Species
from rdm.fit.mrip import estimates
from rdm.fit.mrip.boundaries import boundaries_of
from rdm.fit.mrip.donor_fishery import DonorFishery, borrowed_tables
from rdm.fit.mrip.microdata import Microdata, waves_in_words
from rdm.fit.mrip.scales import SCALE_LABELS
from rdm.fit.mrip.selection import Selection
from rdm.fit.mrip.sizes import size_tables
from rdm.fit.mrip.spec_rules import Kept, survey_years_rules
from rdm.fit.spec import FORMAT
from rdm.regulations.calendar import WAVES
from rdm.utils.formatting import listed, some_of
from rdm.utils.paths import STATES

SPEC_FILE = "spec.toml"
_HEADER = "# Written by `rdm survey`. Build it with: rdm build spec.toml --out built\n"
_STRATUM = ["state", "mode"]
_MODES = (
    Named(name="private", label="Private boats", aliases=("private boat", "pr")),
    Named(name="for_hire", label="For-hire boats", aliases=("fh",)),
    Named(name="shore", label="Shore", aliases=("sh",)),
)
_COPIED_FROM_DONOR = (
    *("length_unit", "length_step", "catch_draws", "realised_catch", "closed_day", "recruitment"),
    *("alternatives", "assessments"),
)
_ONLY_A_PART = (
    "These files hold only some of the stock's anglers or months, so its projection is too "
    "hopeful, and no limit should be set from it."
)
_DAMAGED = "The survey's files looked damaged, so its totals may be too low. "
_WINTER = 1  # the survey does not run in this wave north of North Carolina


class WrittenSpec(NamedTuple):
    files: dict[str, bytes]  # the spec and its tables, by name
    about: Description
    rules_given: pd.DataFrame | None
    stand_in_rules: list[str]  # a caution for each kind of rule that is not the year's own


def spec_files(
    chosen: Selection, donor: DonorFishery, rules: TableSource | None, note: Note
) -> WrittenSpec:
    """Make the files of a spec in memory, and `note` each assumption that they rest on.

    `rules` are the survey year's. Any that they leave out are borrowed or guessed.
    """
    chosen = replace(chosen, data=chosen.data.as_one_year())
    species = {name: _species_of(donor, name) for name in chosen.species}
    names = {name: each.name for name, each in species.items()}
    trips = estimates.fish_per_trip(chosen)
    catch = _catch_totals(chosen, trips, note)
    trips = trips[trips.state.isin(catch.state)]
    tables = _trip_tables(chosen, trips)
    tables |= _catch_tables(catch, trips, names) | _harvest_pounds(chosen, catch, names)
    sizes = size_tables(chosen, donor, catch, names)
    tables |= {"lengths": sizes.lengths, "weights": sizes.weights}
    tables = {name: table.rename(columns={"state": "area"}) for name, table in tables.items()}
    strata = tables["trips"][["area", "mode"]].astype(str)
    tables |= borrowed_tables(donor, names, strata)

    states, modes = (list(strata[name].unique()) for name in strata)
    about = _describe(chosen.data, donor, species, states, modes, sizes.lengths.length.max())
    kept = {
        (state, names[name]): Kept(name, shares, trips[f"kept {name}"][trips.state == state])
        for (state, name), shares in sizes.kept.items()
    }
    of_the_year, of_rules, rules_given = survey_years_rules(about, donor, kept, rules, note)
    if len(years := chosen.data.years) > 1:
        note(f"The rules of {years[-1]} are taken to have held in all of {some_of(years, 12)}.")
    found = [*_sources(chosen, donor, about), *sizes.sources]
    for source in found:
        if source.basis == "assumption":
            note(f"Assumed: {source.what[0].lower()}{source.what[1:]}. {source.detail}")
    stand_ins = [source.detail for source in of_rules if source.basis == "assumption"]
    changes: dict[str, Any] = {"sources": (*found, *of_rules)}
    if stand_ins:
        changes["notice"] = (
            f"{about.notice} Its rules are stand-ins, not the real ones of "
            f"{about.calibration_year}."
        )
    about = about.model_copy(update=changes)
    files = {f"{name}.csv": as_csv(table) + "\n" for name, table in tables.items()}
    files |= {"rules.csv": rules_csv(of_the_year), SPEC_FILE: _spec(about, [*tables, "rules"])}
    encoded = {name: text.encode() for name, text in files.items()}
    return WrittenSpec(encoded, about, rules_given, stand_ins)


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
    """Estimate catch by species, state and mode, in the states that caught each species."""
    parts = []
    for name in chosen.species:
        table = estimates.catch_totals(chosen, name, _STRATUM).reset_index()
        caught = trips.groupby(_STRATUM, observed=True)[f"caught {name}"].sum().rename("on_trips")
        table = table.merge(caught.reset_index())
        table.loc[table.on_trips == 0, table.columns.str.startswith(("harvest", "released"))] = 0.0
        table = table[table.groupby("state", observed=True).on_trips.transform("sum") > 0]
        if table.empty:
            raise InputError(f"{_why_no_catch(chosen, name)}, so no fishery can be built for it")
        parts.append(table.assign(species=name))
    catch = pd.concat(parts, ignore_index=True)
    if idle := [state for state in chosen.data.states if state not in set(catch.state)]:
        note(
            f"The estimated catch of these fish is zero in {some_of(idle, 21)}, so the spec leaves "
            "that out."
        )
    return catch


def _why_no_catch(chosen: Selection, species: str) -> str:
    catch, label = chosen.data.catch, species.replace("_", " ")
    own = catch[(catch.species == species) & (catch.harvest + catch.released > 0)]
    if len(own) and not own.weight.any():
        return f"the interviews that caught {label} ({len(own):,}) all have a weight of zero"
    if species in chosen.left_out:
        return f"all the {label} caught in these states and waves were of another stock"
    return f"no {label} was caught in these states and waves"


def _trip_tables(chosen: Selection, trips: pd.DataFrame) -> dict[str, pd.DataFrame]:
    by_stratum = estimates.trip_totals(chosen, _STRATUM)[["directed_trips", "directed_trips_se"]]
    by_stratum = by_stratum.rename(
        columns=lambda name: name.removeprefix("directed_")
    ).reset_index()
    dated = trips[(trips.month + 1) // 2 == trips.wave].astype({"month": int})

    def summed(rows: pd.DataFrame, period: str) -> pd.DataFrame:
        sums = rows.groupby([*_STRATUM, period], observed=True).weight.sum()
        return sums.rename("trips").reset_index()

    by_wave = summed(trips, "wave")
    every_wave = pd.DataFrame({"wave": range(1, WAVES + 1)})
    effort = by_wave[_STRATUM].drop_duplicates().merge(every_wave, how="cross")
    fished = by_stratum[by_stratum.state.isin(trips.state) & (by_stratum.trips > 0)]
    tables = {
        "trips": fished,
        "evidence": fished[_STRATUM].merge(estimates.evidence(chosen)),
        "effort": effort.merge(by_wave, how="left").fillna({"trips": 0}),
        "effort_by_month": summed(dated, "month"),
    }
    return {name: table for name, table in tables.items() if len(table)}


def _catch_tables(
    catch: pd.DataFrame, trips: pd.DataFrame, names: Mapping[str, str]
) -> dict[str, pd.DataFrame]:
    caught = set(zip(catch.state, catch.species, strict=True))
    per_trip = [
        (pooled.state, pooled.mode, pooled.wave, ours, number, share * pooled.trips)
        for pooled in estimates.pooled_samples(trips)
        for name, ours in names.items()
        if (pooled.state, name) in caught
        for number, share in estimates.distribution(pooled.sample, name).items()
    ]
    catch = catch.assign(species=catch.species.map(names))
    tables = {
        "catch_totals": catch[
            [*_STRATUM, "species", "harvest", "harvest_se", "released", "released_se"]
        ],
        "catch_per_trip": pd.DataFrame(
            per_trip, columns=[*estimates.STATE_MODE_WAVE, "species", "caught", "trips"]
        ),
    }
    if len(names) > 1:
        tables["joint_catch"] = _joint_catch(trips, names)
    return {name: table for name, table in tables.items() if len(table)}


def _harvest_pounds(
    chosen: Selection, totals: pd.DataFrame, names: Mapping[str, str]
) -> dict[str, pd.DataFrame]:
    """Tabulate each state's harvest in pounds, at the mean weight of its fish that have one."""
    keys, catch = ["state", "species"], chosen.data.catch
    weighed = catch[catch.harvest_lb > 0]
    sums = weighed[["harvest", "harvest_lb"]].mul(weighed.weight, axis=0)
    sums = sums.groupby([weighed[key] for key in keys], observed=True).sum().query("harvest > 0")
    harvest = totals.groupby(keys, observed=True).harvest.sum()
    pounds = harvest * (sums.harvest_lb / sums.harvest).reindex(harvest.index)
    table = pounds[pounds > 0].rename("harvest_lb").reset_index()
    return {"harvest_pounds": table.assign(species=table.species.map(names))} if len(table) else {}


def _joint_catch(trips: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Tabulate trips by catch of every species. A thinly sampled state uses the rows of "all"."""
    columns = {f"caught {name}": ours for name, ours in names.items()}
    whole = estimates.in_whole_fish(trips[["state", "weight", *columns]], list(columns))
    whole = whole.rename(columns={**columns, "weight": "trips"}).astype({"state": str})
    interviews = trips.state.astype(str).value_counts()
    own = whole[whole.state.map(interviews) >= estimates.FEWEST_INTERVIEWS]
    parts = [own] if len(own) == len(whole) else [own, whole.assign(state="all")]
    return pd.concat(parts).groupby(["state", *names.values()], as_index=False).trips.sum()


def _species_of(donor: DonorFishery, name: str) -> Species:
    """Return the donor's matching species, or a new one with its stand-in's discard mortality."""
    if same := donor.matching_species(name):
        aliases = (*same.aliases, name) if name != same.name else same.aliases
        return same.model_copy(update={"targeted": True, "aliases": aliases})
    return Species.model_validate(
        {
            "name": name,
            "discard_mortality": donor.species_or_stand_in(name).discard_mortality,
            "not_projected": "The survey says nothing of its stock.",
        }
    )


def _describe(
    data: Microdata,
    donor: DonorFishery,
    species: Mapping[str, Species],
    states: Sequence[str],
    modes: Sequence[str],
    longest: float,
) -> Description:
    """Make the spec's `[fishery]` section. `species` are keyed by the survey's names.

    `longest` is the greatest length caught, in the donor's unit.
    """
    theirs, year = donor.about, data.years[-1]
    same = [each.name for name, each in species.items() if donor.matching_species(name)]
    labels = listed([each.label.lower() for each in species.values()])
    is_whole_year = {*data.waves, _WINTER} == set(range(1, WAVES + 1))
    is_whole_fishery = is_whole_year and set(states) == set(donor.states)
    names = {state.code: state.name for state in STATES}
    kept: dict[str, Any] = {name: getattr(theirs, name) for name in _COPIED_FROM_DONOR}
    kept |= {"survey_scale": data.scale, "year": year}
    of_the_stock = donor.states or [s for b in boundaries_of(species, donor) for s in b.states]
    is_all_of_it = is_whole_year and set(of_the_stock) <= set(states)
    stocks = tuple(
        each
        if is_all_of_it
        else each.model_copy(update={"caution": f"{_ONLY_A_PART} {each.caution}".strip()})
        for each in theirs.stocks
        if each.species in same
    )
    if stocks and theirs.year > year:  # the stock keeps its own year
        kept |= {"year": theirs.year, "survey_year": year, "rules_year": year}
    notice = f"Built from the survey's files, with the rest borrowed from {theirs.name}."
    if not is_whole_year:
        notice += f" It covers only {waves_in_words(data.waves)}, not a year."
    return Description(
        **kept,
        name=f"survey-{year}",
        title=f"{year} survey: {labels}"[:80],
        area_noun="state",
        whole_label="All states",
        trips_counted=f"trips that caught or first targeted {labels.replace(' and ', ' or ')}",
        max_length=max(theirs.max_length, math.ceil(longest + 4 * theirs.length_step)),
        lengths="smooth",
        opened_days="borrowed",
        areas=tuple(
            Area(name=s, label=names[s], preferences=donor.nearest_area(s).preferences)
            for s in states
        ),
        modes=tuple(mode for mode in _MODES if mode.name in modes),
        species=tuple(species.values()),
        stocks=stocks,
        statuses=tuple(each for each in theirs.statuses if each.species in same),
        limits=tuple(each for each in theirs.limits if each.species in same and is_whole_fishery),
        notice=_DAMAGED + notice if data.looks_damaged else notice,
    )


def _sources(chosen: Selection, donor: DonorFishery, about: Description) -> Iterator[Source]:
    """Yield where each part of the spec comes from, other than its sizes and rules."""
    data, theirs = chosen.data, donor.about
    scale = f", on {SCALE_LABELS[data.scale]}" if data.scale else ""
    mean = "the mean of " if len(data.years) > 1 else ""
    yield Source(
        what="Trips, harvest, releases and pounds",
        basis="cited",
        detail=(
            f"NOAA’s recreational survey (MRIP): {mean}{some_of(data.years, 12)}, "
            f"{waves_in_words(data.waves)}{scale}. {' '.join(chosen.left_out.values())}"
        ).strip(),
    )
    yield Source(
        what="Catch per trip",
        basis="fitted",
        detail=(
            "The survey’s interviews, with each group’s fish shared out. A state, mode and wave "
            f"with under {estimates.FEWEST_INTERVIEWS} is pooled with those near it."
        ),
    )
    elsewhere = [area.name for area in about.areas if not donor.covers(area.name)]
    nearest = (
        f" It has no {some_of(elsewhere, 21)}, so its nearest area stands in." if elsewhere else ""
    )
    yield Source(
        what="What anglers value, trip costs, released fish that die, and weight at length",
        basis="assumption",
        detail=f"Borrowed from {theirs.name}, whose own sources say what they rest on.{nearest}",
    )
    for name in (name for name in chosen.species if not donor.matching_species(name)):
        label = name.replace("_", " ")
        yield Source(
            what=f"A stand-in for {label}",
            basis="assumption",
            detail=(
                f"There is no {label} in {theirs.name}. It is valued as "
                f"{donor.species_or_stand_in(name).label.lower()} is there, and as many of those "
                "released die, so its angler benefit and removals are placeholders. Its weights "
                "are fitted to the survey’s fish."
            ),
        )
    if about.stocks:
        yield Source(
            what="The stock, its biology and the commercial catch",
            basis="assumption",
            detail=(
                f"The stock is that of {theirs.year} in {theirs.name}, and is taken to give "
                f"the catch rates of {about.calibration_year}."
            ),
        )
