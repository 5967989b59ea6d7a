"""The survey's files, joined and checked: interviews, their catch, and the fish measured."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.errors import InputError, Note, OptionError
from rdm.files.sources import Source, name_of, naming
from rdm.fit.mrip import scales
from rdm.fit.mrip.downloads import SurveyFile, survey_files
from rdm.fit.mrip.records import read_records
from rdm.regulations.calendar import MONTHS, WAVES
from rdm.utils.formatting import counted, in_rows, some_of
from rdm.utils.states import STATES
from rdm.utils.units import LB_PER_KG

MODES = ("private", "for_hire", "shore")
_MODE_OF_CODE = {1: 2, 2: 2, 3: 2, 4: 1, 5: 1, 6: 1, 7: 0}  # MODE_FX: its place in MODES
_KINDS = ("trip", "catch", "size", "size_b2")
_MISSED_WITHOUT = (
    ("trip", "leader", "a group's fish cannot be shared out, and directed trips are too few"),
    ("trip", "prim1_common", "only trips that caught the species count as directed"),
    ("catch", "wgt_ab1", "its harvest is missing from the pounds"),
)
_PLACE = ["year", "wave", "state", "mode"]


class FileRead(NamedTuple):
    name: str
    rows: int
    unused_columns: list[str]


@dataclass(frozen=True, eq=False)
class Microdata:
    """Every table has `year`, `wave`, `state`, `mode`, and a `weight` that expands its row.

    Attributes:
        trips: A row an interview, with its `id`, `leader`, `month`, first `target`, `stratum` and
            `psu` (a site and day).
        catch: A row an interview and `species`: `harvest`, of which `seen` by the interviewer,
            `released` and `harvest_lb`, with the `id`, `stratum` and `psu`.
        sizes: A row a fish of a `species`, `kept` or not: `length_cm`, `weight_kg`, `measured`.
        psus: By stratum, how many were sampled, in any state.
    """

    trips: pd.DataFrame
    catch: pd.DataFrame
    sizes: pd.DataFrame
    psus: pd.Series
    scale: str
    files: list[FileRead]
    looks_damaged: bool = False

    @property
    def years(self) -> list[int]:
        return sorted(map(int, self.trips.year.unique()))

    @property
    def waves(self) -> list[int]:
        return sorted(map(int, self.trips.wave.unique()))

    @property
    def states(self) -> list[str]:
        found = set(self.trips.state.unique())
        return [state.code for state in STATES if state.code in found]

    def each(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "Microdata":
        tables = {name: change(getattr(self, name)) for name in ("trips", "catch", "sizes")}
        return replace(self, **tables)

    def as_one_year(self) -> "Microdata":
        """Each wave as the mean of the years that have it."""
        years = self.trips.groupby("wave").year.nunique()
        return self.each(lambda table: table.assign(weight=table.weight / table.wave.map(years)))


def read_microdata(
    sources: Sequence[Source],
    years: Sequence[int],
    may_mix_scales: bool,
    note: Note,
    progress: Callable[[float], object],
) -> Microdata:
    files = _chosen_files(sources, years, note)
    parts: dict[str, list[pd.DataFrame]] = {kind: [] for kind in _KINDS}
    read, scale_by_file = [], {}
    for done, file in enumerate(files):
        progress(done / len(files))
        table, unused = read_records(file)
        read.append(FileRead(file.name, len(table), unused))
        if file.kind in ("trip", "catch"):
            scale_by_file[file.name] = scales.scale_of(table)
        with naming(file.name):
            parts[file.kind].append(_in_our_words(table, file, note))
    scale = scales.common_scale(scale_by_file, may_mix_scales, note)
    trips, catch = (pd.concat(parts[kind], ignore_index=True) for kind in ("trip", "catch"))
    no_sizes = trips[[*_PLACE, "weight"]][:0].assign(
        species="", length_cm=0.0, weight_kg=0.0, measured=False, kept=False
    )
    sizes = pd.concat([no_sizes, *parts["size"], *parts["size_b2"]], ignore_index=True)
    data = _of_whole_waves(Microdata(trips, catch, sizes, pd.Series(), scale, read), years, note)
    return _joined(data, may_mix_scales, note)


def _chosen_files(sources: Sequence[Source], years: Sequence[int], note: Note) -> list[SurveyFile]:
    found, others = survey_files(sources)
    where = some_of([name_of(source) for source in sources])
    if others:
        note(f"These are not named as the survey's files are, and are not read: {some_of(others)}.")
    named_years = sorted({file.year for file in found if file.year})
    if all(file.year for file in found):
        _check_years(named_years, years)
    if years and (left_out := [year for year in named_years if year not in years]):
        note(f"The files of {some_of(left_out)} are not read.")
        found = [file for file in found if file.year not in left_out]
    for kind in ("trip", "catch"):
        if not any(file.kind == kind for file in found):
            raise InputError(
                f"{where}: there is no {kind} file. The survey's are named as in {kind}_20241.csv, "
                "and may be CSV, SAS or Stata, zipped or gzipped"
            )
    chosen: dict[tuple[int, int, str], SurveyFile] = {}
    copies = []
    for file in sorted(found, key=lambda each: (each.form != "csv", len(each.name), each.name)):
        if (first := chosen.setdefault((file.year, file.wave, file.kind), file)) is not file:
            copies.append(f"{file.name} (for {first.name})")
    if copies:
        note(f"A wave is counted once, so these second copies are not read: {some_of(copies)}.")
    return [file for _, file in sorted(chosen.items())]


def _check_years(found: Sequence[int], asked: Sequence[int]) -> None:
    if found and (missing := [year for year in asked if year not in found]):
        raise InputError(f"there are no files of {some_of(missing)}, only of {some_of(found, 12)}")
    if len(found) > 1 and not asked:
        raise OptionError(
            f"the files are of several years: {some_of(found, 12)}. Choose one with `years`, or "
            "name several to add them up"
        )


def _in_our_words(table: pd.DataFrame, file: SurveyFile, note: Note) -> pd.DataFrame:
    def filled(name: str, rows: pd.Series | slice = slice(None)) -> pd.Series:
        if (blank := table[name][rows].isna()).any():
            note(
                f"{file.name}, {in_rows(blank.index[blank])}: {name.upper()} is blank, so it is "
                "taken as zero."
            )
        return table[name].fillna(0.0)

    for kind, name, loss in _MISSED_WITHOUT:
        if kind == file.kind and (name not in table or table[name].isin(["", np.nan]).all()):
            note(f"{file.name} has no {name.upper()}, so {loss}.")
    place = _places(table, file)
    if file.kind == "trip":
        return place.assign(
            id=table.id_code,
            leader=_first_given(table, "leader", "id_code"),
            month=table.get("month", np.nan),
            target=table.prim1_common,
            weight=filled("wp_int"),
            stratum=_first_given(table, "var_id", "strat_id"),
            psu=table.psu_id,
        )
    named = table.common != ""
    if file.kind == "catch":
        seen = filled("claim", named)
        harvest = (
            filled("landing", named) if "landing" in table else seen + filled("harvest", named)
        )
        return place.assign(
            id=table.id_code,
            species=table.common,
            harvest=harvest,
            seen=np.minimum(seen, harvest),
            released=filled("release", named),
            harvest_lb=table.get("wgt_ab1", np.nan) * LB_PER_KG,
            weight=filled("wp_catch" if "wp_catch" in table else "wp_int", named),
            trip_weight=table.get("wp_int", np.nan),
            stratum=_first_given(table, "var_id", "strat_id"),
            psu=table.get("psu_id", ""),
        )
    imputed = table.reindex(columns=["lngth_imp", "wgt_imp"]) == 1
    return place.assign(
        species=table.common,
        length_cm=table.lngth / 10,
        weight_kg=pd.Series(table.get("wgt", np.nan), table.index).mask(imputed.any(axis=1)),
        measured=~imputed.lngth_imp & table.lngth.notna(),
        kept=file.kind == "size",
        weight=filled("wp_size", named),
    )[named]


def _first_given(table: pd.DataFrame, *names: str) -> pd.Series:
    first, second = (table.get(name, pd.Series("", table.index, "str")) for name in names)
    return first.where(first != "", second)


def _places(table: pd.DataFrame, file: SurveyFile) -> pd.DataFrame:
    def coded(name: str, codes: Iterable[int], what: str) -> pd.Series:
        for number in table.index[~table[name].isin(list(codes))]:
            cell = "a blank" if np.isnan(table[name][number]) else f"{table[name][number]:g}"
            raise InputError(f"row {number}, {name.upper()}: {cell} is not {what}")
        return table[name].astype(np.int16)

    def as_named(name: str, codes: Iterable[int]) -> pd.Series:
        if not (in_name := getattr(file, name)):
            return coded(name, codes, f"a {name}")
        if name not in table:
            return pd.Series(in_name, table.index, np.int16)
        return coded(name, [in_name], f"the {name} in the file's name")

    position = {state.fips: at for at, state in enumerate(STATES)}
    states = coded("st", position, "the FIPS code of a state in the survey").map(position)
    modes = coded("mode_fx", _MODE_OF_CODE, "a mode from 1 to 7").map(_MODE_OF_CODE)
    return pd.DataFrame(
        {
            "year": as_named("year", range(1900, 2200)),
            "wave": as_named("wave", range(1, WAVES + 1)),
            "state": pd.Categorical.from_codes(states, [state.code for state in STATES]),
            "mode": pd.Categorical.from_codes(modes, MODES),
        }
    )


def wave_name(wave: int) -> str:
    return f"{wave} ({MONTHS[2 * wave - 2]}–{MONTHS[2 * wave - 1]})"


def waves_in_words(waves: Iterable[int]) -> str:
    names = [wave_name(wave) for wave in sorted(waves)]
    return f"wave{'s' if len(names) > 1 else ''} {some_of(names)}"


def _of_whole_waves(data: Microdata, years: Sequence[int], note: Note) -> Microdata:
    """Only the waves that have both their trips and their catch."""

    def periods(table: pd.DataFrame) -> pd.Series:
        return 10 * table.year.astype(int) + table.wave

    _check_years(sorted({*data.trips.year.unique(), *data.catch.year.unique()}), years)
    trip, catch = (set(periods(table).unique()) for table in (data.trips, data.catch))
    size = set(periods(data.sizes[data.sizes.kept]).unique())
    whole = {period for period in trip & catch if not years or period // 10 in years}
    if not whole:
        raise InputError("no wave has both its trip file and its catch file")
    for year in years or data.years:
        every = set(range(10 * year + 1, 10 * year + 1 + WAVES))
        for missing, text in (
            (every - trip - catch, "There are no files for {}, so the totals leave that out."),
            (
                every & trip - catch,
                "There is no catch file for {}, so those trips are left out too.",
            ),
            (every & catch - trip, "There is no trip file for {}, so that catch is left out too."),
            (
                every & whole - size,
                "There is no size file for {}. Totals do not need one, but lengths do.",
            ),
        ):
            if missing:
                note(text.format(f"{waves_in_words(each % 10 for each in missing)} of {year}"))
    if len(years) > 1:
        note(f"The totals add up {some_of(sorted(years), 12)}. A spec has their yearly mean.")
    return data.each(lambda table: table[periods(table).isin(whole)])


def _joined(data: Microdata, may_mix_scales: bool, note: Note) -> Microdata:
    """With ids, strata and sampling units as numbers, and the catch checked against the trips."""
    trips, catch = data.trips, data.catch
    undated = trips.id.str.contains("x", case=False)  # for-hire boats' own reports, with no catch
    numbers = pd.factorize(pd.concat([trips.id, trips.leader, catch.id]))[0]
    ids, leaders, of_catch = np.split(numbers, [len(trips), 2 * len(trips)])
    trips, catch = trips.assign(id=ids, leader=leaders), catch.assign(id=of_catch)
    own_trip = (
        trips.drop_duplicates("id").set_index("id")[["stratum", "psu", "weight"]].reindex(catch.id)
    )
    own_trip = own_trip.set_axis(catch.index)
    orphans = own_trip.weight.isna()
    if orphans.any():
        note(
            f"{counted(orphans.sum(), 'catch row has', 'catch rows have')} no trip, of "
            f"{len(catch):,} in all states. The files look damaged or cut short, so the totals may "
            "be too low; download them again."
        )
    if silent := (~trips.id.isin(catch.id) & ~undated).sum():
        note(
            f"{counted(silent, 'interview has', 'interviews have')} no catch row, not even an "
            "empty one. They count as catching nothing, so the catch may be too low."
        )
    if repeats := (trips.id.duplicated() & ~undated).sum():
        note(
            f"{counted(repeats, 'interview is', 'interviews are')} given twice, and counted twice."
        )
    if repeats := catch[catch.species != ""].duplicated().sum():
        note(
            f"{counted(repeats, 'catch row is', 'catch rows are')} given twice, and counted twice."
        )
    if ((catch.trip_weight - own_trip.weight).abs() > 0.01 * own_trip.weight + 1).mean() > 0.05:
        how = (
            "the trip and catch files weigh the same interviews differently, as two releases would"
        )
        scales.mixed(how, may_mix_scales, note)
    for name in ("stratum", "psu"):
        catch[name] = own_trip[name].where(~orphans, catch[name])
    design = pd.concat([trips, catch[catch.species != ""]], join="inner", ignore_index=True)
    stratum = design.groupby(["year", "wave", "stratum"], sort=False).ngroup().to_numpy()
    psu = design.groupby([stratum, "psu"], sort=False).ngroup().to_numpy()
    catch = catch[catch.species != ""].drop(columns="trip_weight")
    return replace(
        data,
        trips=trips.assign(stratum=stratum[: len(trips)], psu=psu[: len(trips)]),
        catch=catch.assign(stratum=stratum[len(trips) :], psu=psu[len(trips) :]),
        psus=pd.Series(psu).groupby(stratum).nunique(),
        looks_damaged=bool(orphans.any() or silent),
    )
