"""The result of `rdm.survey` and `rdm survey`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from rdm.errors import OptionError
from rdm.files.safe_writing import write_folder
from rdm.files.sources import Source, TableSource
from rdm.fit.mrip import estimates, sizes
from rdm.fit.mrip.boundaries import within_boundaries
from rdm.fit.mrip.cautions import cautions_about
from rdm.fit.mrip.donor_fishery import DonorFishery, best_donor, bundled_descriptions
from rdm.fit.mrip.microdata import read_microdata
from rdm.fit.mrip.noncompliance import bag_noncompliance, catch_and_bags
from rdm.fit.mrip.scales import check_donors_scale
from rdm.fit.mrip.selection import select, state_codes
from rdm.fit.mrip.spec import SPEC_FILE, spec_files
from rdm.reports.rules_as_read import as_read
from rdm.reports.survey import survey_report
from rdm.reports.tables import Block
from rdm.results.base import Answer
from rdm.utils.progress import Progress


@dataclass(frozen=True)
class SurveyRequest:
    """The arguments of `rdm.survey`."""

    sources: Sequence[Source]
    species: Sequence[str] = ()
    states: Sequence[str] = ()
    years: Sequence[int] = ()
    like: str | Path | None = None
    rules: TableSource | None = None
    mix_scales: bool = False
    for_a_spec: bool = False  # which has a donor fishery even with no `like`


class SurveyResult(Answer):
    """Estimates from the survey's files for some species and states. Get one from `rdm.survey`.

    Attributes:
        spec: The spec that was written, which `rdm.build` takes, or None.
    """

    def __init__(self, request: SurveyRequest, progress: Progress | None = None) -> None:
        self._request, self._notes = request, list[str]()
        self.spec: Path | None = None
        self._rules_as_read: list[Block] = []
        self._donor = None if request.like is None else DonorFishery(request.like)
        species = list(request.species)
        states = named_states = state_codes(request.states)
        known = [each for about in bundled_descriptions() for each in about.species]
        if donor := self._donor:
            species = species or [each.name for each in donor.about.species]
            states, known = states or list(donor.states), [*donor.about.species, *known]
        if not species:
            raise OptionError("name the `species`, or a fishery to be `like`")
        note, report = self._notes.append, progress or (lambda _: None)
        data = read_microdata(request.sources, request.years, request.mix_scales, note, report)
        chosen = select(data, species, states, known, note)
        if request.for_a_spec and self._donor is None:
            self._donor = DonorFishery(best_donor(chosen.species))
        self._chosen = within_boundaries(chosen, self._donor, named_states, note)
        self._notes += cautions_about(self._chosen)

    def __repr__(self) -> str:
        data = self._chosen.data
        return (
            f"<SurveyResult: {len(data.trips):,} interviews, {len(self._chosen.species)} species>"
        )

    def __fspath__(self) -> str:
        """Return the spec's path, so that `rdm.build` accepts this result as a path."""
        if self.spec is None:
            raise OptionError("no spec was written; give `out`")
        return str(self.spec)

    @property
    def warnings(self) -> list[str]:
        """Warnings of data that are missing, damaged, left out, too thin, borrowed or assumed."""
        table, fewest = self._totals, estimates.FEWEST_INTERVIEWS
        fished = int((table.directed_interviews > 0).sum())
        thin = (
            f"Of the {fished} totals by species, state, mode and wave, {int(table.thin.sum())} are "
            f"too thin to trust alone: they rest on under {fewest} interviews, or have a standard "
            f"error over {estimates.LARGEST_PSE}%. Totals are never pooled. Catch per trip is "
            "pooled with the waves beside it, then the other modes, then the whole state, then all "
            f"states, until it has {fewest} interviews."
        )
        damage_first = sorted(self._notes, key=lambda text: "damaged" not in text)
        return list(dict.fromkeys([*damage_first, *([thin] if table.thin.any() else [])]))

    def table(self) -> pd.DataFrame:
        """Return trips, fish and pounds with standard errors, by species, state, mode and wave."""
        return self._totals.copy()

    def bag_noncompliance(self) -> dict[str, float]:
        """Estimate the share of trips that ignore the bag and the season, for all the species.

        The rules are the presets of the `like` fishery that are named for the interviews' years.

        Returns:
            The `share`, its 80% range (`low` and `high`), the `interviews` of anglers who had the
            chance to go over the bag, and how many went `over_the_bag`.
        """
        if (donor := self._donor) is None:
            raise OptionError("give `like`, a fishery that has those years' rules as presets")
        matches = {name: donor.matching_species(name) for name in self._chosen.species}
        names = {name: species.name for name, species in matches.items() if species}
        return bag_noncompliance(catch_and_bags(self._chosen, donor.fishery, names))._asdict()

    def catch_per_trip(self) -> pd.DataFrame:
        """Return the share of all directed trips that caught each number of each species."""
        rows = [
            (name, caught, share)
            for name in self._chosen.species
            for caught, share in estimates.distribution(self._trips, name).items()
        ]
        return pd.DataFrame(rows, columns=["species", "caught", "share"])

    def lengths(self) -> pd.DataFrame:
        """Return the number of fish kept, by species and inch of fork length."""
        rows = [
            (name, *each)
            for name in self._chosen.species
            for each in sizes.at_length(sizes.measured(self._chosen, name), "in", 1).items()
        ]
        return pd.DataFrame(rows, columns=["species", "length_in", "harvest"])

    def to_dict(self) -> dict[str, Any]:
        """Return every figure, as `rdm survey --format json` prints them."""
        chosen, data = self._chosen, self._chosen.data
        per_trip, at_length = self.catch_per_trip(), self.lengths()

        def figures(name: str, by: list[str]) -> pd.DataFrame:
            return estimates.catch_totals(chosen, name, by).drop(columns=["trips", "trips_se"])

        def of(table: pd.DataFrame, name: str) -> Any:
            return table[table.species == name].drop(columns="species").to_dict("records")

        by_state = {name: figures(name, ["state"]).to_dict("index") for name in chosen.species}
        return {
            "years": data.years,
            "waves": data.waves,
            "scale": data.scale or None,
            "interviews": len(data.trips),
            **estimates.trip_totals(chosen).to_dict("records")[0],
            "species": {
                name: figures(name, []).to_dict("records")[0]
                | {"trips_by_catch": of(per_trip, name), "lengths": of(at_length, name)}
                for name in chosen.species
            },
            "states": {
                state: trips | {"species": {name: by_state[name][state] for name in by_state}}
                for state, trips in estimates.trip_totals(chosen, ["state"])
                .to_dict("index")
                .items()
            },
            "cells": self._totals.to_dict("records"),
            "files": [file._asdict() for file in data.files],
            "spec": None if self.spec is None else str(self.spec),
            "warnings": self.warnings,
        }

    def _blocks(self) -> list[Block]:
        return [*survey_report(self._chosen), *self._rules_as_read]

    @cached_property
    def _trips(self) -> pd.DataFrame:
        return estimates.fish_per_trip(self._chosen)

    @cached_property
    def _totals(self) -> pd.DataFrame:
        by_species = {
            name: estimates.catch_totals(self._chosen, name, estimates.STATE_MODE_WAVE)
            for name in self._chosen.species
        }
        table = pd.concat(by_species, names=["species"]).reset_index()
        table = table.astype({"state": str, "mode": str, "wave": int})
        pooled = {each[:3]: each.how for each in estimates.pooled_samples(self._trips)}
        keys = zip(table.state, table["mode"], table.wave, strict=True)
        return table.assign(pooled=[pooled.get(key, estimates.NOT_POOLED) for key in keys])


def files_of_spec(result: SurveyResult) -> dict[str, bytes]:
    """Return a spec and its tables by file name, adding their assumptions to the warnings."""
    chosen, request, note = result._chosen, result._request, result._notes.append
    donor = result._donor
    assert donor, "the request needs `like` or `for_a_spec`"
    about = donor.about
    check_donors_scale(chosen.data.scales, about.survey_scale, about.name, request.mix_scales, note)
    written = spec_files(chosen, donor, request.rules, note)
    result._notes[:0] = written.stand_in_rules  # first, since every result rests on them
    if written.rules_given is not None:
        result._rules_as_read = [
            "The rules were read as:",
            as_read(written.rules_given, written.about),
        ]
    return written.files


def write_spec(result: SurveyResult, out: Path) -> None:
    """Write a spec to `out`, but never over a file that differs, which may have been edited."""
    files = files_of_spec(result)
    for name, content in files.items():
        if (path := out / name).exists() and not (path.is_file() and path.read_bytes() == content):
            raise OptionError(f"{path} would be overwritten; choose another folder for `out`")
    write_folder(files, out)
    result.spec = out / SPEC_FILE
