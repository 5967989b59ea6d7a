"""Find, read and write fisheries. The format is in docs/fisheries.md."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import tomli_w

from rdm.errors import InputError, OptionError, unknown
from rdm.files.fisheries.assemble import assemble
from rdm.files.fisheries.layout import DESCRIPTION_FILE, FORMAT, RULE_TABLES, layout
from rdm.files.inputs.stocks import no_fish
from rdm.files.rules.mistakes import likely_mistakes
from rdm.files.rules.rows import as_text, rows_of_table
from rdm.files.rules.sets import rules_table
from rdm.files.safe_writing import BACKUP_MARK
from rdm.files.sources import Folder, file_in, gathered, has_file, naming, read_bytes
from rdm.files.tables.reader import Column, OpenTable, in_format, parse_records
from rdm.files.tables.writing import as_csv
from rdm.files.toml import read_toml, toml_content
from rdm.fishery.description import Description
from rdm.fishery.fishery import Fishery
from rdm.limits.control_rules import control_rule
from rdm.scenarios.assumptions import assume
from rdm.utils.formatting import some_of
from rdm.utils.paths import DATA

DEFAULT_FISHERY = "mid-atlantic-2026"
REPORT_FILE = "report.html"


def bundled() -> list[str]:
    """List the names of the fisheries that come with the package."""
    folders = (path.parent.name for path in DATA.glob(f"*/{DESCRIPTION_FILE}"))
    return sorted(name for name in folders if BACKUP_MARK not in name)


def template_files() -> dict[str, bytes]:
    """Return the template's spec and made-up tables, by file name."""
    return gathered(sorted((DATA / "template").iterdir()))


def read_description(folder: Folder) -> Description:
    """Read a folder's fishery.toml alone."""
    return read_toml(file_in(folder, DESCRIPTION_FILE), Description, FORMAT)[0]


def read_fishery(name_or_path: str | Path) -> Fishery:
    """Read a bundled fishery by its name, or any fishery from its folder or zip."""
    fishery = fishery_in(folder_of(name_or_path))
    return replace(fishery, checksum="") if name_or_path in bundled() else fishery


def folder_of(name_or_path: str | Path) -> Folder:
    """Find a bundled fishery's folder by its name, or open any fishery's folder or zip."""
    path = DATA / name_or_path if name_or_path in bundled() else Path(name_or_path)
    folder: Folder = gathered([path]) if path.is_file() and path.suffix.lower() == ".zip" else path
    if not has_file(folder, DESCRIPTION_FILE):
        raise InputError(
            f"'{name_or_path}' is neither a bundled fishery ({', '.join(bundled())}) nor a "
            f"folder or zip that holds a {DESCRIPTION_FILE}"
        )
    return folder


class FisheryTables(NamedTuple):
    about: Description
    tables: dict[str, pd.DataFrame]
    file_names: dict[str, str]  # by table
    notes: list[str]
    checksum: str
    files: dict[str, bytes]  # those that were read, by name


def tables_in(folder: Folder) -> FisheryTables:
    """Parse a fishery folder's description and tables, without checking that they agree."""
    about, version = read_toml(file_in(folder, DESCRIPTION_FILE), Description, FORMAT)
    files = {DESCRIPTION_FILE: read_bytes(file_in(folder, DESCRIPTION_FILE))}
    tables, names, notes = {}, {}, []
    for name, table in layout(about).items():
        holder, found = _find_table(folder, about, name)
        if found and table.since_format > version:
            notes.append(
                f"{found[0]} is not read, because {DESCRIPTION_FILE} says format = {version}; to "
                f"use it, write format = {table.since_format}."
            )
            found = []
        if len(found) > 1:
            raise InputError(f"there is both a {name}.csv and a {name}.xlsx; remove one")
        if table.optional and not found:
            tables[name], names[name] = parse_records({}, table.columns), f"{name}.csv"
            continue
        source = file_in(holder, found[0] if found else f"{name}.csv")
        opened = OpenTable(source, table.row_limit)
        if name in RULE_TABLES:
            tables[name] = rules_table(opened, about, version)
        else:
            known, defaults = in_format(table.columns, version)
            keys = [key for key in table.keys if key in known]
            tables[name] = opened.read(known, keys=keys).assign(**defaults)
        names[name] = opened.name
        notes += opened.notes()
        files[found[0]] = read_bytes(source)
    checksum = hashlib.sha256(b"".join(files.values())).hexdigest()
    notes += _stray_tables(folder, about)
    return FisheryTables(about, tables, names, notes, checksum, files)


def _find_table(folder: Folder, about: Description, name: str) -> tuple[Folder, list[str]]:
    """Return the folder that holds a table, which may be `tables_from`'s, and the table's files."""
    found = [file for end in ("csv", "xlsx") if has_file(folder, file := f"{name}.{end}")]
    if found or not about.tables_from:
        return folder, found
    with naming(f"{DESCRIPTION_FILE}, tables_from"):
        if about.tables_from not in bundled():
            raise unknown("bundled fishery", about.tables_from, bundled())
    return _find_table(DATA / about.tables_from, _bundled_description(about.tables_from), name)


@cache
def _bundled_description(name: str) -> Description:
    return read_description(DATA / name)


def _stray_tables(folder: Folder, about: Description) -> list[str]:
    files = [each.name for each in folder.iterdir()] if isinstance(folder, Path) else folder
    tables = (
        name.rsplit(".", 1) for name in sorted(files) if name.lower().endswith((".csv", ".xlsx"))
    )
    known = layout(about)
    stray = [
        f"{name}.{end}"
        for name, end in tables
        if not (name in known and end.islower()) and name[:1] not in ".~"
    ]
    caution = "A fishery has no table called {}, so nothing there is used."
    return [caution.format(some_of(stray))] if stray else []


def fishery_in(folder: Folder) -> Fishery:
    """Read and check the fishery in a folder. Cautions about its tables are in its `notes`."""
    about, tables, names, notes, checksum, files = tables_in(folder)
    fishery = assemble(about, tables, names)
    for name in RULE_TABLES:
        notes += [
            f"{names[name]}, {text}"
            for text in likely_mistakes(rows_of_table(tables[name]), fishery)
        ]
    for (_, species), fish in tables["stock"].groupby(["assessment", "species"]).fish:
        if not fish.any():
            notes.append(f"{names['stock']}: {no_fish(fishery.label('species', species).lower())}")
    fishery = replace(fishery, checksum=checksum, notes=tuple(notes), files=files)
    with naming(f"{DESCRIPTION_FILE}, published"):
        assume(fishery, about.published)
    with naming(f"{DESCRIPTION_FILE}, stocks"):
        for stock in about.stocks:
            control_rule(stock.control_rule)
    return fishery


def fishery_files(about: Description, tables: Mapping[str, pd.DataFrame]) -> dict[str, bytes]:
    """Write a fishery's description and tables as the files of its folder, by file name."""
    content = {"format": FORMAT, **about.model_dump(mode="json", exclude_defaults=True)}
    files = {DESCRIPTION_FILE: tomli_w.dumps(content)}
    for name, form in layout(about).items():
        if name in tables and not (form.optional and tables[name].empty):
            table = _without_idle_columns(tables[name], form.columns)
            table = as_text(table) if "bag" in table else table.replace(float("inf"), None)
            files[f"{name}.csv"] = as_csv(table) + "\n"
    return {name: text.encode() for name, text in files.items()}


def numbered_copy(files: Mapping[str, bytes], number: int) -> dict[str, bytes]:
    """Return a fishery's files with a number added to its name and title, as in "bay-2"."""
    about, content = read_description(files), toml_content(file_in(files, DESCRIPTION_FILE))
    content |= {"name": f"{about.name}-{number}", "title": f"({number}) {about.title}"}
    return {**files, DESCRIPTION_FILE: tomli_w.dumps(content).encode()}


def is_bundled(folder: Path) -> bool:
    """Say whether a folder is among the bundled fisheries, with a recipe in `spec` as they have."""
    return folder.resolve().parent == DATA.resolve() and (folder / "spec").is_dir()


def sharing_tables(fishery: Fishery, earlier: Fishery) -> dict[str, bytes]:
    """Return a fishery's files, less the tables that it can take from an earlier, bundled one."""
    if earlier.checksum or earlier.files.keys() - fishery.files.keys():
        return dict(fishery.files)
    theirs = fishery_files(earlier.about, tables_in(earlier.files).tables)
    own = {name: content for name, content in fishery.files.items() if theirs.get(name) != content}
    about = fishery.about.model_copy(update={"tables_from": earlier.about.name})
    return own | fishery_files(about, {})


def names_written(about: Description) -> list[str]:
    """List every file that writing a fishery may put in its folder, or remove from it."""
    return [DESCRIPTION_FILE, REPORT_FILE, *(f"{name}.csv" for name in layout(about))]


def refuse_to_overwrite(about: Description, out: Path, inputs: Collection[Path]) -> None:
    """Raise `OptionError` if writing a fishery to `out` would replace anything but another one.

    `inputs` are the resolved paths of the files that it is made from.
    """
    for path in (out / name for name in names_written(about)):
        if path.resolve() in inputs or (path.exists() and not (out / DESCRIPTION_FILE).exists()):
            raise OptionError(f"{path} would be overwritten; choose another folder for `out`")


def _without_idle_columns(table: pd.DataFrame, columns: Mapping[str, Column]) -> pd.DataFrame:
    """Leave out the columns newer than format 1 that hold only their defaults."""

    def is_idle(name: str) -> bool:
        if columns[name].since_format == 1:
            return False
        return name not in table or bool(
            (table[name].isna() | (table[name] == columns[name].default)).all()
        )

    return table[[name for name in columns if not is_idle(name)]]
