"""Damaged input gives a result or a clear refusal, and nothing else.

`FUZZ_SECONDS=180 python -m pytest tests/files/test_fuzz.py` tries other cases, for that long each.
"""

import gzip
import io
import json
import os
import random
import re
import time
import warnings
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from contextlib import suppress

import pandas as pd
import pytest

import rdm
from rdm.files.rules import printed_cells, seasons
from rdm.files.rules_file import RulesFile
from rdm.files.saved.links import read_link
from rdm.files.saved.workshops import read_workshop
from rdm.files.sources import Upload, zipped
from rdm.files.tables import cells
from rdm.reports.rules_as_read import as_read
from rdm.results.own_data.survey import SurveyRequest, SurveyResult
from tests.conftest import SAMPLES
from tests.made_up_survey import made_up_wave

SECONDS = float(os.environ.get("FUZZ_SECONDS", 0))
PIECES = [
    *',;|"\t\n\r#*%-–/.:()[]{}<>\\\0 ½²é魚=',
    *("", "0", "-1", "99", "1e999", "9" * 30, "nan", "inf", "null", "true", "all", "closed", "NJ"),
    *(
        "shore",
        "Scup",
        "May",
        "Feb 29",
        "2-29",
        "to",
        "cm",
        "except",
        "Size",
        "Season",
        "<td>",
        "٣",
    ),
]
PRINTED = [
    "Fluke\nState,Mode,Size,Bag,Season,Closed season\nNJ,shore,17-17.99,2 fish,May 2-31 & "
    "July,\n,,18,1,All year,Mar\nDE and MD\n,,16 1/2*,no limit,5/1-9/30,\n* A note",
    ",Fluke,,,Scup,,\nState,Size (cm),Bag,Season,Size,Bag,Season\nNJ,45,2,May 10-Sep 20,-,-,Closed",
    "<h2>Scup</h2><table><tr><th>State<th>Size<th>Bag<th>Season<tr><td "
    "rowspan=2>NJ<td>9<sup>1</sup><td>2<td>June<tr><td>9<td>2<td>July</table>",
    "run_name,state,input,value\na,NJ,SFnj_seas1_op,2027-05-04\na,NJ,SFnj_seas1_cl,2027-10-15\na,NJ,SFnj_1_bag,3\na,NJ,SFnj_1_len,19",
    (SAMPLES / "rules-1.csv").read_text(),
]


def damaged(text, rng):
    words = re.findall(r"\w+|\W", text)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, other = (rng.randrange(len(words) + 1) for _ in range(2))
        new = rng.choice([[rng.choice(PIECES)], words[other : other + rng.randrange(12)]])
        words[at : at + rng.choice([0, 1, 1, 4])] = new
    return "".join(words)


def damaged_bytes(content, rng):
    at = rng.randrange(len(content))
    return content[:at] + (rng.randbytes(2) + content[at + 2 :] if rng.random() < 0.8 else b"")


def fuzz(attempt, cases):
    end, first = time.monotonic() + SECONDS, random.randrange(10**9) if SECONDS else 0
    seed, results = first, 0
    while seed < first + cases or time.monotonic() < end:
        try:
            with (
                suppress(rdm.InputError),
                warnings.catch_warnings(action="ignore", category=UserWarning),
            ):
                attempt(random.Random(seed))
                results += 1
        except Exception as error:
            error.add_note(f"with the seed {seed}")
            raise
        seed += 1
    print(f"{seed - first} cases, {results} results")
    assert 0 < results < seed - first


def test_rules(coast):
    content = io.BytesIO()
    pd.read_csv(SAMPLES / "rules-1.csv").to_excel(content, index=False)

    def attempt(rng):
        raw = damaged(rng.choice(PRINTED), rng).encode()
        file = RulesFile(
            Upload("x", damaged_bytes(content.getvalue(), rng) if rng.random() < 0.05 else raw),
            coast.fishery,
        )
        coast.run(file.read().rules)
        if not file.is_plain:
            as_read(file.table(), coast.fishery.about)

    fuzz(attempt, 200)


def test_cells():
    parsers = {
        "May 4-Aug 1, 9/1 to 10/15 except July 4": lambda cell, _: seasons.season(cell),
        '17 1/2" to <22"': lambda cell, mark: printed_cells.sizes(cell, "cm", "", mark),
        "1,234.5%": cells.number,
        "3 fish per day": cells.bag,
        "2024-05-24 00:00": cells.date,
    }

    def attempt(rng):
        cell, parse = rng.choice(list(parsers.items()))
        parse(damaged(cell, rng), rng.choice(".,?"))

    fuzz(attempt, 2000)


@pytest.mark.parametrize("version", [1, 2])
def test_links_and_workshops(engine, coast, version):
    link = (SAMPLES / f"link-{version}.txt").read_text().strip()
    inside = zlib.decompress(urlsafe_b64decode(link[2:-1] + "===")).decode()
    workshop = (SAMPLES / f"workshop-{version}.json").read_text("utf-8")
    engines = {each.fishery.about.name: each for each in (engine, coast)}

    def attempt(rng):
        packed = (
            urlsafe_b64encode(zlib.compress(damaged(inside, rng).encode())).decode().rstrip("=")
        )
        if rng.random() < 0.5:
            own = engines[json.loads(workshop)["fishery"]]
            scenario = read_workshop(damaged(workshop, rng), own.fishery).scenario
        else:
            own = engines[json.loads(inside)["fishery"]]
            given = damaged(link, rng) if rng.random() < 0.2 else f"{version}.{packed}z"
            scenario = read_link(given, lambda name: own.fishery)[1]
        own.run(scenario.rules)

    fuzz(attempt, 100)


def test_survey_files():
    tables = made_up_wave(interviews=8)
    texts = {f"{kind}_20244.csv": table.to_csv(index=False) for kind, table in tables.items()}

    def attempt(rng):
        files, name = {name: text.encode() for name, text in texts.items()}, rng.choice(list(texts))
        if (way := rng.random()) < 0.75:
            files[name] = damaged(texts[name], rng).encode()
        elif way < 0.85:
            files[f"{name}.gz"] = damaged_bytes(gzip.compress(files.pop(name), mtime=0), rng)
        elif way < 0.9:
            files = {"all.zip": damaged_bytes(zipped(files), rng)}
        elif way < 0.95:
            tables[name.split("_")[0]].to_stata(content := io.BytesIO(), write_index=False)
            del files[name]
            files[name.replace("csv", "dta")] = damaged_bytes(content.getvalue(), rng)
        else:
            sas = (SAMPLES / "survey-sas/trip_20244.sas7bdat.gz").read_bytes()
            del files["trip_20244.csv"]
            files["trip_20244.sas7bdat"] = damaged_bytes(gzip.decompress(sas), rng)
        result = SurveyResult(
            SurveyRequest([Upload(*each) for each in files.items()], ["sea bass"])
        )
        json.dumps(result.to_dict(), allow_nan=False)
        str(result)

    fuzz(attempt, 12)
