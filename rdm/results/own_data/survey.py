"""The result of `rdm.survey` and `rdm survey`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from rdm.demand.uncertainty.intervals import Progress
from rdm.errors import OptionError
from rdm.files.fisheries.folders import write_folder
from rdm.files.sources import Source, TableSource
from rdm.fit.mrip import catch_per_trip, lengths, scales, totals
from rdm.fit.mrip.lender import Lender, best_lender, bundled_descriptions
from rdm.fit.mrip.microdata import read_microdata
from rdm.fit.mrip.selection import select, state_codes
from rdm.fit.mrip.spec import SPEC_FILE, spec_files
from rdm.reports.rules_as_read import as_read
from rdm.reports.survey import survey_report
from rdm.reports.tables import Block
from rdm.results.base import Answer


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


class SurveyResult(Answer):
    """What the survey's files hold for some species and states. Get one from `rdm.survey`.

    Attributes:
        spec: The spec that was written, which `rdm.build` takes, or None.
    """

    def __init__(self, request: SurveyRequest, progress: Progress | None = None) -> None:
        self._request, self._notes = request, list[str]()
        self.spec: Path | None = None
        self._rules_as_read: list[Block] = []
        self._lender = None if request.like is None else Lender(request.like)
        species, states = list(request.species), state_codes(request.states)
        known = [each for about in bundled_descriptions() for each in about.species]
        if lender := self._lender:
            species = species or [each.name for each in lender.about.species]
            states, known = states or list(lender.states), [*lender.about.species, *known]
        if not species:
            raise OptionError("name the `species`, or a fishery to be `like`")
        note, report = self._notes.append, progress or (lambda _: None)
        data = read_microdata(request.sources, request.years, request.mix_scales, note, report)
        self._chosen = select(data, species, states, known, note)
        self._notes += lengths.unlike_their_harvest(self._chosen)

    def __repr__(self) -> str:
        data = self._chosen.data
        return (
            f"<SurveyResult: {len(data.trips):,} interviews, {len(self._chosen.species)} species>"
        )

    def __fspath__(self) -> str:
        """So that `rdm.build` takes the result itself."""
        if self.spec is None:
            raise OptionError("no spec was written; give `out`")
        return str(self.spec)

    @property
    def warnings(self) -> list[str]:
        """Whatever is missing, damaged, left out, too thin, borrowed or assumed."""
        cells = self.table()
        fished = int((cells.directed_interviews > 0).sum())
        thin = (
            f"Of the {fished} totals by species, state, mode and wave, {int(cells.thin.sum())} are "
            f"too thin to trust alone: they rest on under {totals.FEWEST_INTERVIEWS} interviews, "
            f"or have a standard error over {totals.LARGEST_PSE}%. Totals are never pooled. Catch "
            "per trip is pooled with the waves beside it, then the other modes, then the whole "
            f"state, then all states, until it has {totals.FEWEST_INTERVIEWS} interviews."
        )
        damage_first = sorted(self._notes, key=lambda text: "damaged" not in text)
        return list(dict.fromkeys([*damage_first, *([thin] if cells.thin.any() else [])]))

    def table(self) -> pd.DataFrame:
        """Trips, fish and pounds with their standard errors, by species, state, mode and wave."""
        return self._cells.copy()

    def catch_per_trip(self) -> pd.DataFrame:
        """By species, the share of the trips for any of them that caught each number of fish."""
        rows = [
            (name, caught, share)
            for name in self._chosen.species
            for caught, share in catch_per_trip.distribution(self._trips, name).items()
        ]
        return pd.DataFrame(rows, columns=["species", "caught", "share"])

    def lengths(self) -> pd.DataFrame:
        """By species, the fish kept in each inch of fork length."""
        rows = [
            (name, *each)
            for name in self._chosen.species
            for each in lengths.at_length(lengths.measured(self._chosen, name), "in", 1).items()
        ]
        return pd.DataFrame(rows, columns=["species", "length_in", "harvest"])

    def to_dict(self) -> dict[str, Any]:
        """Every figure, as `rdm survey --format json` prints them."""
        chosen, data = self._chosen, self._chosen.data
        per_trip, at_length = self.catch_per_trip(), self.lengths()

        def figures(name: str, by: list[str]) -> pd.DataFrame:
            return totals.catch_totals(chosen, name, by).drop(columns=["trips", "trips_se"])

        def of(table: pd.DataFrame, name: str) -> Any:
            return table[table.species == name].drop(columns="species").to_dict("records")

        by_state = {name: figures(name, ["state"]).to_dict("index") for name in chosen.species}
        return {
            "years": data.years,
            "waves": data.waves,
            "scale": data.scale or None,
            "interviews": len(data.trips),
            **totals.trip_totals(chosen).to_dict("records")[0],
            "species": {
                name: figures(name, []).to_dict("records")[0]
                | {"trips_by_catch": of(per_trip, name), "lengths": of(at_length, name)}
                for name in chosen.species
            },
            "states": {
                state: trips | {"species": {name: by_state[name][state] for name in by_state}}
                for state, trips in totals.trip_totals(chosen, ["state"]).to_dict("index").items()
            },
            "cells": self._cells.to_dict("records"),
            "files": [file._asdict() for file in data.files],
            "spec": None if self.spec is None else str(self.spec),
            "warnings": self.warnings,
        }

    def _blocks(self) -> list[Block]:
        return [*survey_report(self._chosen), *self._rules_as_read]

    @cached_property
    def _trips(self) -> pd.DataFrame:
        return catch_per_trip.fish_per_trip(self._chosen)

    @cached_property
    def _cells(self) -> pd.DataFrame:
        by_species = {
            name: totals.catch_totals(self._chosen, name, totals.CELL)
            for name in self._chosen.species
        }
        table = pd.concat(by_species, names=["species"]).reset_index()
        table = table.astype({"state": str, "mode": str, "wave": int})
        pooled = {cell[:3]: cell.how for cell in catch_per_trip.pooled_cells(self._trips)}
        cells = zip(table.state, table["mode"], table.wave, strict=True)
        return table.assign(pooled=[pooled.get(cell, catch_per_trip.NOT_POOLED) for cell in cells])


def files_of_spec(result: SurveyResult) -> dict[str, bytes]:
    """A spec and its tables. What they borrow or assume joins the result's warnings."""
    chosen, request, note = result._chosen, result._request, result._notes.append
    lender = result._lender or Lender(best_lender(chosen.species))
    ours, theirs = chosen.data.scale, lender.about.survey_scale
    if ours and theirs and ours != theirs:
        how = (
            f"the files are on {scales.IN_WORDS[ours]}, but the stock and limits of "
            f"{lender.about.name} are on {scales.IN_WORDS[theirs]}"
        )
        scales.mixed(how, request.mix_scales, note)
    written = spec_files(chosen, lender, request.rules, note)
    if written.rules_given is not None:
        result._rules_as_read = [
            "The rules were read as:",
            as_read(written.rules_given, written.about),
        ]
    return written.files


def write_spec(result: SurveyResult, out: Path) -> None:
    """Never over a file that differs, since its rules may have been edited."""
    files = files_of_spec(result)
    for name, content in files.items():
        if (path := out / name).exists() and not (path.is_file() and path.read_bytes() == content):
            raise OptionError(f"{path} would be overwritten; choose another folder for `out`")
    write_folder(files, out, stale=[])
    result.spec = out / SPEC_FILE
