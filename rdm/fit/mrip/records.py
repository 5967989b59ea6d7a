"""Read one of the survey's files, in any format, into a table with standard columns."""

import codecs
import csv
import datetime as dt
import io
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from rdm.errors import InputError, Note
from rdm.files.sources import naming, refuse_other_kinds
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, parse_cell
from rdm.fit.mrip.downloads import MAX_FILE_BYTES, SurveyFile, too_large
from rdm.fit.mrip.scales import scale_when
from rdm.regulations.calendar import WAVES
from rdm.utils.formatting import in_rows, listed, quoted
from rdm.utils.paths import STATES
from rdm.utils.spelling import spelling_key
from rdm.utils.units import LB_PER_KG

_MOST_ROWS = 3_000_000
_MAX_BINARY_BYTES = 300_000_000  # a SAS or Stata file is held whole
_LONGEST_HEADER = 100_000
_CHUNK_ROWS = 20_000
_EVERY_FILE = ("id_code", "st", "mode_fx", "year", "wave", "date_published")
_DESIGN = ("strat_id", "var_id", "psu_id")
_WANTED = {
    "trip": (
        *_EVERY_FILE,
        *_DESIGN,
        "month",
        "wp_int",
        "prim1_common",
        "leader",
        "cnty",
        "imp_rec",
    ),
    "catch": (
        *(*_EVERY_FILE, *_DESIGN, "common", "claim", "harvest", "landing", "release"),
        *("wgt_ab1", "wp_int", "wp_catch", "wp_catch_precal"),
    ),
    "size": (*_EVERY_FILE, "common", "lngth", "lngth_imp", "wgt", "wgt_imp", "wp_size"),
    "size_b2": (*_EVERY_FILE, "common", "lngth", "lngth_imp", "wp_size"),
}
# Each is a choice of columns, of which one will do.
_NEEDED = {
    "trip": ("strat_id|var_id", "psu_id", "wp_int", "prim1_common"),
    "catch": ("common", "claim", "landing|harvest", "release", "wp_catch|wp_int"),
    "size": ("common", "lngth", "wp_size"),
    "size_b2": ("common", "lngth", "wp_size"),
}
_IDS = ("id_code", "leader", *_DESIGN)
_WORDS = ("common", "prim1_common", "date_published")
_MISSING = ["", ".", "NA", "NaN", "nan", "NULL"]
_MODES = ("private", "for_hire", "shore")
_MODE_OF_CODE = {1: 2, 2: 2, 3: 2, 4: 1, 5: 1, 6: 1, 7: 0}  # MODE_FX: its place in _MODES
_MISSED_WITHOUT = (
    ("trip", "leader", "a group's fish cannot be shared out, and directed trips are too few"),
    ("trip", "prim1_common", "only trips that caught the species count as directed"),
    ("catch", "wgt_ab1", "its harvest is missing from the pounds"),
)
# The median fish of a state's wave is about 300 mm and 0.7 kg, and weighs about 1e-5 kg x cm^3.
_USUAL_MM = (100, 2_000)
_USUAL_KG_PER_CM3 = (1e-6, 1e-4)
_HEAVIEST_USUAL_KG = 100
_LONGEST_MM = 5_000


class FileRead(NamedTuple):
    name: str
    rows: int
    unused_columns: list[str]


class Records(NamedTuple):
    table: pd.DataFrame  # with the columns that `Microdata` describes
    summary: FileRead
    scale: str  # of the survey; blank if the file does not show it


def read_records(file: SurveyFile, note: Note) -> Records:
    """Read and check one file. Its index is the row number that a spreadsheet would show."""
    with file.unpacked() as stream:
        headings: list[str] = []
        chunks, rows = [], 0
        for chunk in _chunks(stream, file, headings):
            chunks.append(_typed(chunk))
            if (rows := rows + len(chunk)) > _MOST_ROWS:
                raise InputError(f"it is over the limit of {_MOST_ROWS:,} rows")
        if not any(map(len, chunks)):
            raise InputError("there are no rows under the headings")
        table = pd.concat(chunks)
        _check_ids(table.id_code)
    used = _columns_used(headings, file)
    unused = [each for each in headings if each and each not in used]
    scale = _scale_of(table) if file.kind in ("trip", "catch") else ""
    with naming(file.name):
        standard = _standardised(table, file, note)
    return Records(standard, FileRead(file.name, len(table), unused), scale)


def date_published(file: SurveyFile) -> dt.date | None:
    """Return the day of publication in a file's first rows, or None if it cannot be read."""
    with (
        suppress(InputError),
        file.unpacked() as stream,
        closing(_chunks(stream, file, [])) as chunks,
    ):
        return _published(next(chunks, pd.DataFrame()))
    return None


def _chunks(
    stream: IO[bytes], file: SurveyFile, headings: list[str]
) -> Generator[pd.DataFrame, None, None]:
    """Yield a file's rows under their standard names, and put its own headings in `headings`."""
    yield from (_csv_chunks if file.form == "csv" else _binary_chunks)(stream, file, headings)


def _columns_used(headings: list[str], file: SurveyFile) -> dict[str, str]:
    """Map each heading in use to its standard name, or refuse a file that lacks one needed."""
    # A SAS transport file cuts names to eight letters.
    wanted = {name[:8] if file.form == "xpt" else name: name for name in _WANTED[file.kind][::-1]}
    used = {each: wanted[key] for each in headings if (key := spelling_key(each)) in wanted}
    if len(set(used.values())) < sum(each in used for each in headings):
        raise InputError("two of its columns have the same heading")
    needed = ["id_code", "st", "mode_fx", *_NEEDED[file.kind]]
    needed += [name for name in ("year", "wave") if not getattr(file, name)]
    if missing := [each for each in needed if not set(each.split("|")) & set(used.values())]:
        names = listed([each.split("|")[0].upper() for each in missing])
        raise InputError(f"it lacks {names}, which a {file.kind} file of the survey has")
    return used


def _csv_chunks(stream: IO[bytes], file: SurveyFile, headings: list[str]) -> Iterator[pd.DataFrame]:
    start = stream.read(_LONGEST_HEADER)
    refuse_other_kinds(start)
    is_wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    lines = start.decode("utf-16" if is_wide else "utf-8-sig", errors="replace").splitlines()
    if not lines:
        raise InputError("the file is empty")
    if "\0" in lines[0] or start.startswith(b"PK"):
        raise InputError("this is not a CSV file, although it is named as one")
    titles = next((at for at, line in enumerate(lines[:30]) if "id_code" in line.lower()), 0)
    del lines[:titles]
    delimiter = max(",;\t|", key=lines[0].count)
    headings += [each.strip() for each in next(csv.reader(lines[:1], delimiter=delimiter), [])]
    used, malformed = _columns_used(headings, file), []
    names = [used.get(each, f"unused {at}") for at, each in enumerate(headings)]

    def stop(row: Any) -> str:
        if not row.text.strip():
            return "skip"
        malformed.append(row)
        return "error"

    stream.seek(0)
    first = titles + 2
    # What we use is ASCII, so any other byte may pass as Latin-1.
    options = pyarrow.csv.ReadOptions(
        use_threads=False,
        block_size=4_000_000,
        column_names=names,
        skip_rows=titles + 1,
        encoding="utf-16" if is_wide else "latin-1",
    )
    parsing = pyarrow.csv.ParseOptions(
        delimiter=delimiter, newlines_in_values=True, invalid_row_handler=stop
    )
    as_text = pyarrow.csv.ConvertOptions(
        include_columns=list(used.values()), column_types=dict.fromkeys(used.values(), pa.string())
    )
    try:
        with pyarrow.csv.open_csv(stream, options, parsing, as_text) as batches:
            for batch in batches:
                if stream.tell() > MAX_FILE_BYTES:
                    raise too_large()
                yield batch.to_pandas().set_axis(pd.RangeIndex(first, first := first + len(batch)))
    except (pa.ArrowInvalid, UnicodeError):
        if malformed:
            raise InputError(
                f"row {malformed[0].number}: it has {malformed[0].actual_columns} cells under "
                f"{len(headings)} headings; the file may have been cut off"
            ) from None
        if len(lines) > 1:
            raise InputError("it cannot be read as CSV; download it again") from None


def _binary_chunks(
    stream: IO[bytes], file: SurveyFile, headings: list[str]
) -> Iterator[pd.DataFrame]:
    if len(raw := stream.read(_MAX_BINARY_BYTES + 1)) > _MAX_BINARY_BYTES:
        raise InputError("it is over the limit of 300 MB for SAS and Stata; give the CSV files")
    for chunk in _from_pandas(io.BytesIO(raw), file.form):
        headings[:] = map(str, chunk.columns)
        used = _columns_used(headings, file)
        yield chunk[list(used)].rename(columns=used).set_axis(chunk.index + 1)


def _from_pandas(content: IO[bytes], form: str) -> Iterator[pd.DataFrame]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of encodings
            if form == "dta":
                reader = pd.read_stata(content, convert_categoricals=False, chunksize=_CHUNK_ROWS)
            else:
                kind = "xport" if form == "xpt" else form
                reader = pd.read_sas(
                    content, format=kind, encoding="latin-1", chunksize=_CHUNK_ROWS
                )
            with reader:
                chunks = iter(reader)
                while (chunk := next(chunks, None)) is not None:
                    yield chunk
    except Exception:  # pandas raises whatever its unpacking does
        program = "Stata" if form == "dta" else "SAS"
        raise InputError(f"it is damaged, or is not a {program} file") from None


def _typed(chunk: pd.DataFrame) -> pd.DataFrame:
    """Convert ids and words to text and other columns to numbers, and drop blank rows."""
    table = pd.DataFrame(
        {
            name: _text(each) if name in (*_IDS, *_WORDS) else _numbers(each)
            for name, each in chunk.items()
        }
    )
    table = table[(table.id_code != "") | table.st.notna()]
    words = [name for name in _WORDS if name in table]
    return table.assign(
        **{name: table[name].str.upper() for name in words},
        **{name: _as_digits(table[name]) for name in ("id_code", "leader") if name in table},
    )


def _as_digits(ids: pd.Series) -> pd.Series:
    """Strip decimal points and thousands separators, which would stop ids from matching."""
    is_a_number = ids.str.fullmatch(r"[\d., ]+") & ~ids.str.isdigit()
    return ids.mask(is_a_number, ids[is_a_number].str.replace(r"[.,]0$|\D", "", regex=True))


def _text(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        column = column.map("{:.0f}".format, na_action="ignore")
    text = column.astype("str").fillna("")
    text = text.str.replace("Â?\N{NO-BREAK SPACE}", " ", regex=True).str.strip()
    return text.where(~text.isin(_MISSING), "")


def _numbers(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(float)
        values = np.where(np.abs(values) < 1e-70, 0.0, values)  # how pandas reads SAS's zero
    else:
        codes, distinct = pd.factorize(_text(column))
        try:
            values = np.asarray(distinct.where(distinct != "", "nan").astype(float))[codes]
        except ValueError:
            values = np.array(_parsed(column, codes, distinct))[codes]
    for number in column.index[(values < 0) | (values > 1e12)]:
        cause = f"{quoted(str(column[number]))} is negative or far too large"
        raise InputError(f"row {number}, {str(column.name).upper()}: {cause}")
    return pd.Series(values, column.index)


def _parsed(column: pd.Series, codes: np.ndarray, distinct: pd.Index) -> list[float]:
    """Parse a column's distinct cells one by one, to read decimal commas or name a bad cell."""
    mark, form = cells.decimal_mark(distinct, ";"), Column(cells.total, np.nan)
    first_rows = column.index[np.unique(codes, return_index=True)[1]]
    return [
        parse_cell(cell, form, mark, f"row {number}, {str(column.name).upper()}")
        for cell, number in zip(distinct, first_rows, strict=True)
    ]


def _check_ids(ids: pd.Series) -> None:
    for number in ids.index[ids == ""]:
        raise InputError(f"row {number}, ID_CODE: the cell is blank")
    whole = ids[ids.str.fullmatch(r"\d{16}")]
    is_cut_short = whole.nunique() > 20 and whole.str.endswith("0").all()
    if is_cut_short or ids.str.contains(r"\d[eE]\+\d").any():
        raise InputError(
            "its ID_CODEs have lost their last digits, as happens when a spreadsheet saves the "
            "file, so catch cannot be matched to trips; use the file as it was downloaded"
        )


def _published(table: pd.DataFrame) -> dt.date | None:
    written = _text(table.get("date_published", pd.Series(dtype=str)).drop_duplicates()[:20])
    dates = pd.to_datetime(written, errors="coerce", format="mixed", utc=True).dropna()
    return None if dates.empty else dates.max().date()


def _scale_of(table: pd.DataFrame) -> str:
    """Return the survey's scale by a file's date of publication, or "" if it cannot be told."""
    if published := _published(table):
        return scale_when(published)
    return "2018" if "wp_catch_precal" in table else ""


def _standardised(table: pd.DataFrame, file: SurveyFile, note: Note) -> pd.DataFrame:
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
            county=table.get("cnty", np.nan),
            imputed=table.get("imp_rec", 0) == 1,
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
        if (unnamed := ~named & (harvest + table.release.fillna(0) > 0)).any():
            note(
                f"{file.name}, {in_rows(table.index[unnamed])}: COMMON is blank, so those fish "
                "count as no species."
            )
        kg_a_fish = (table.get("wgt_ab1", np.nan) / harvest[harvest > 0]).dropna()
        if len(kg_a_fish) and kg_a_fish.median() > _HEAVIEST_USUAL_KG:
            note(
                f"{file.name}: WGT_AB1 does not look to be in kg, as the median fish weighs "
                f"{kg_a_fish.median():,.0f}. The pounds are far too high."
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
    length_mm = _believable_lengths(table, file, note)
    return place.assign(
        id=table.id_code,
        species=table.common,
        length_cm=length_mm / 10,
        weight_kg=pd.Series(table.get("wgt", np.nan), table.index).mask(imputed.any(axis=1)),
        measured=~imputed.lngth_imp & length_mm.notna(),
        kept=file.kind == "size",
        weight=filled("wp_size", named),
    )[named]


def _believable_lengths(table: pd.DataFrame, file: SurveyFile, note: Note) -> pd.Series:
    """Return the lengths in mm, leaving out and noting any that seem to be in another unit."""
    lengths = table.lngth.where(table.lngth > 0)
    build = table.get("wgt", np.nan) / (lengths / 10) ** 3
    usual_mm, usual_build = (
        each.where(each > 0).groupby(table.st).transform("median") for each in (lengths, build)
    )
    for is_wrong, cause in (
        (
            (usual_mm < _USUAL_MM[0]) | (usual_mm > _USUAL_MM[1]) | (lengths > _LONGEST_MM),
            "LNGTH does not look to be in mm",
        ),
        (
            (usual_build < _USUAL_KG_PER_CM3[0]) | (usual_build > _USUAL_KG_PER_CM3[1]),
            "either LNGTH is not in mm or WGT is not in kg",
        ),
    ):
        if (wrong := is_wrong & lengths.notna()).any():
            note(
                f"{file.name}, {in_rows(table.index[wrong])}: {cause}, so those lengths are not "
                "used. Use the file as it was downloaded."
            )
            lengths = lengths.mask(wrong)
    return lengths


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
            "mode": pd.Categorical.from_codes(modes, _MODES),
        }
    )
