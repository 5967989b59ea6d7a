"""Find, read and write fishery folders. The format is in docs/files.md."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import tomli_w

from rdm.assumptions import assume
from rdm.description import Description
from rdm.errors import InputError
from rdm.files.assemble import assemble
from rdm.files.layout import DESCRIPTION_FILE, FORMAT, layout
from rdm.files.rules import as_text
from rdm.files.tables import naming, parse_records, read_table, refuse_repeats
from rdm.files.toml import read_toml
from rdm.fishery import Fishery
from rdm.paths import DATA


def bundled() -> list[str]:
    return sorted(path.parent.name for path in DATA.glob(f"*/{DESCRIPTION_FILE}"))


def read_description(folder: Path) -> Description:
    return read_toml(folder / DESCRIPTION_FILE, Description, FORMAT)


def read_fishery(name_or_folder: str | Path) -> Fishery:
    is_bundled = isinstance(name_or_folder, str) and name_or_folder in bundled()
    folder = DATA / name_or_folder if is_bundled else Path(name_or_folder)
    if not (folder / DESCRIPTION_FILE).is_file():
        raise InputError(
            f"'{name_or_folder}' is neither a bundled fishery ({', '.join(bundled())}) nor a "
            f"folder that holds a {DESCRIPTION_FILE}"
        )
    about = read_description(folder)
    tables = {}
    for name, table in layout(about).items():
        path = folder / f"{name}.csv"
        if table.optional and not path.exists():
            tables[name] = parse_records({}, table.columns)
            continue
        tables[name] = read_table(path, table.columns)
        if table.keys:
            with naming(path):
                refuse_repeats(tables[name], table.keys)
    fishery = assemble(about, tables, folder)
    with naming(f"{folder / DESCRIPTION_FILE}, published"):
        assume(fishery, about.published)
    return fishery


def write_fishery(about: Description, tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write the description and these tables, and remove any other table of the format."""
    content = {"format": FORMAT, **about.model_dump(mode="json", exclude_defaults=True)}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / DESCRIPTION_FILE).write_text(tomli_w.dumps(content), "utf-8", newline="\n")
        for name, form in layout(about).items():
            path = folder / f"{name}.csv"
            if name not in tables or (form.optional and tables[name].empty):
                path.unlink(missing_ok=True)
                continue
            table = tables[name][list(form.columns)]
            table = as_text(table) if "bag" in table else table.replace(float("inf"), None)
            table.to_csv(path, index=False, float_format="%.10g", lineterminator="\n")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from None
