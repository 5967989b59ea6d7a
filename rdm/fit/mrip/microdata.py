"""The survey's files, joined and checked: interviews, their catch, and the fish measured."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from rdm.errors import InputError, Note, OptionError
from rdm.files.sources import Source, name_of
from rdm.fit.mrip.downloads import SurveyFile, survey_files
from rdm.fit.mrip.records import FileRead, date_published, read_records
from rdm.fit.mrip.scales import known_scale, refuse_or_note_mixing, scales_of_files
from rdm.regulations.calendar import MONTHS, WAVES
from rdm.utils.formatting import counted, some_of
from rdm.utils.paths import STATES

_KINDS = ("trip", "catch", "size", "size_b2")


@dataclass(frozen=True, eq=False)
class Microdata:
    """The survey's records.

    Each table has the interview's `id`, `year`, `wave`, `state`, `county`, `mode` and a `weight`.

    Attributes:
        trips: A row an interview, with its `leader`, `month`, `date` (YYYYMMDD, as text), first
            `target`, whether it is `imputed`, its sampling `stratum` and `psu` (primary sampling
            unit: a site and day).
        catch: A row an interview and `species`: `harvest`, of which `seen` by the interviewer,
            `released` and `harvest_lb`, with the `stratum` and `psu`.
        sizes: A row a fish of a `species`, `kept` or not: `length_cm`, `weight_kg`, `measured`.
        scales: The survey's scales that the files show.
        psus: The number of sampling units in each sampling stratum, in any state.
        surveyed: A row for each `year`, `wave` and `state` in which the files have an interview.
        sized: A row for each `year` and `wave` that has a size file.
    """

    trips: pd.DataFrame
    catch: pd.DataFrame
    sizes: pd.DataFrame
    scales: frozenset[str]
    files: list[FileRead]
    psus: pd.Series = field(default_factory=pd.Series)
    surveyed: pd.DataFrame = field(default_factory=pd.DataFrame)
    sized: pd.DataFrame = field(default_factory=pd.DataFrame)
    looks_damaged: bool = False

    @property
    def scale(self) -> str:
        """The one scale that the files are known to be on, or "" if there is none."""
        return known_scale(self.scales)

    @property
    def years(self) -> list[int]:
        """The years that have interviews, in order."""
        return sorted(map(int, self.trips.year.unique()))

    @property
    def waves(self) -> list[int]:
        """The two-month waves, from 1 to 6, that have interviews, in order."""
        return sorted(map(int, self.trips.wave.unique()))

    @property
    def states(self) -> list[str]:
        """The codes of the states that have interviews, in order along the coast."""
        found = set(self.trips.state.unique())
        return [state.code for state in STATES if state.code in found]

    def each(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "Microdata":
        """Return a copy with `change` applied to the trips, the catch and the sizes."""
        tables = {name: change(getattr(self, name)) for name in ("trips", "catch", "sizes")}
        return replace(self, **tables)

    def as_one_year(self) -> "Microdata":
        """Return a copy reweighted so that a state's wave is the mean of the years that have it."""
        years = self.surveyed.groupby(["state", "wave"], observed=True).size().rename("years")

        def reweighted(table: pd.DataFrame) -> pd.DataFrame:
            own = table.join(years, on=["state", "wave"]).years.fillna(1)
            return table.assign(weight=table.weight / own)

        return self.each(reweighted)


def read_microdata(
    sources: Sequence[Source],
    years: Sequence[int],
    may_mix_scales: bool,
    note: Note,
    progress: Callable[[float], object],
) -> Microdata:
    """Read and join the survey's files in folders or zips. With no `years`, there must be one."""
    files = _chosen_files(sources, years, note)
    parts: dict[str, list[pd.DataFrame]] = {kind: [] for kind in _KINDS}
    read, scale_by_file = [], {}
    for done, file in enumerate(files):
        progress(done / len(files))
        records = read_records(file, note)
        parts[file.kind].append(records.table)
        read.append(records.summary)
        if file.kind in ("trip", "catch"):
            scale_by_file[file.name] = records.scale
    scales = scales_of_files(scale_by_file, may_mix_scales, note)
    trips, catch = (pd.concat(parts[kind], ignore_index=True) for kind in ("trip", "catch"))
    no_sizes = trips[["id", "year", "wave", "state", "mode", "weight"]][:0].assign(
        species="", length_cm=0.0, weight_kg=0.0, measured=False, kept=False
    )
    sizes = pd.concat([no_sizes, *parts["size"], *parts["size_b2"]], ignore_index=True)
    data = _of_whole_waves(Microdata(trips, catch, sizes, scales, read), years, note)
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
    versions: dict[tuple[int, int, str], list[SurveyFile]] = {}
    for file in sorted(found, key=lambda each: (each.form != "csv", len(each.name), each.name)):
        versions.setdefault((file.year, file.wave, file.kind), []).append(file)
    return _newest_of_each([files for _, files in sorted(versions.items())], note)


def _newest_of_each(versions: Sequence[Sequence[SurveyFile]], note: Note) -> list[SurveyFile]:
    """Choose the last published, or else the first listed, of each wave's files of one kind."""
    chosen, copies, older = [], list[str](), list[str]()
    for files in versions:
        dates = {file: date_published(file) if len(files) > 1 else None for file in files}
        chosen.append(newest := max(files, key=lambda file: dates[file] or dt.date.min))
        for file in (file for file in files if file is not newest):
            if dates[file] in (None, dates[newest]):
                copies.append(f"{file.name} (for {newest.name})")
            else:
                older.append(f"{file.name} of {dates[file]} (for {newest.name} of {dates[newest]})")
    if older:
        note(
            f"A wave's latest release is used, so these older files are not read: {some_of(older)}."
        )
    if copies:
        note(f"A wave is counted once, so these second copies are not read: {some_of(copies)}.")
    return chosen


def _check_years(found: Sequence[int], asked: Sequence[int]) -> None:
    if found and (missing := [year for year in asked if year not in found]):
        raise InputError(f"there are no files of {some_of(missing)}, only of {some_of(found, 12)}")
    if len(found) > 1 and not asked:
        raise OptionError(
            f"the files are of several years: {some_of(found, 12)}. Choose one with `years`, or "
            "name several to add them up"
        )


def waves_in_words(waves: Iterable[int]) -> str:
    """Name waves with their months, as in "wave 4 (Jul–Aug)"."""
    names = [f"{wave} ({MONTHS[2 * wave - 2]}–{MONTHS[2 * wave - 1]})" for wave in sorted(waves)]
    return f"wave{'s' if len(names) > 1 else ''} {some_of(names)}"


def _periods(table: pd.DataFrame) -> pd.Series:
    """Return each row's year and wave as one number, as in the files' names: 20244."""
    return 10 * table.year.astype(int) + table.wave


def _of_whole_waves(data: Microdata, years: Sequence[int], note: Note) -> Microdata:
    """Keep the waves that have both trips and catch, and note those left out."""

    _check_years(sorted({*data.trips.year.unique(), *data.catch.year.unique()}), years)
    trip, catch = (set(_periods(table).unique()) for table in (data.trips, data.catch))
    size = set(_periods(data.sizes[data.sizes.kept]).unique())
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
    return data.each(lambda table: table[_periods(table).isin(whole)])


def _joined(data: Microdata, may_mix_scales: bool, note: Note) -> Microdata:
    """Number the ids, sampling strata and sampling units, and check the catch against the trips."""
    trips, catch = data.trips, data.catch
    undated = trips.id.str.contains("x", case=False)  # for-hire boats' own reports, with no catch
    # An imputed interview keeps its id of another year, so ids match only within a year's wave.
    named = [(trips, "id"), (trips, "leader"), (catch, "id"), (data.sizes, "id")]
    codes = pd.factorize(pd.concat([table[name] for table, name in named]))[0]
    numbers = codes * 100_000 + np.concatenate([_periods(table) for table, _ in named])
    ends = np.cumsum([len(table) for table, _ in named])
    ids, leaders, of_catch, of_sizes = np.split(numbers, ends[:-1])
    trips = trips.assign(id=ids, leader=leaders, date=trips.id.str[5:13])
    by_id = trips.drop_duplicates("id").set_index("id")[["stratum", "psu", "weight", "county"]]
    catch, sizes = (
        table.assign(id=own).join(by_id.county, on="id")
        for table, own in ((catch, of_catch), (data.sizes, of_sizes))
    )
    own_trip = by_id.reindex(catch.id).set_axis(catch.index)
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
        refuse_or_note_mixing(how, may_mix_scales, note)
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
        sizes=sizes,
        surveyed=trips[["year", "wave", "state"]].drop_duplicates(),
        sized=sizes[sizes.kept][["year", "wave"]].drop_duplicates(),
        psus=pd.Series(psu).groupby(stratum).nunique(),
        looks_damaged=bool(orphans.any() or silent),
    )
