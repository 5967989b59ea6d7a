"""Made-up files in the layout of NOAA's survey, for tests and benchmarks."""

import numpy as np
import pandas as pd

BASS, FLUKE = "BLACK SEA BASS", "SUMMER FLOUNDER"


def made_up_wave(year=2024, wave=4, interviews=600, fips=(36, 34), other_columns=0):
    """Its trip, catch and size tables. Anglers come in pairs, and ten share a site and day."""
    rng, n = np.random.default_rng([year, wave]), np.arange(interviews)
    site = n // 10
    month = 2 * wave - site % 2
    state, mode = np.array(fips)[site % len(fips)], np.array([3, 5, 7])[site // len(fips) % 3]
    ids = (10**15 + site % 89_999 * 10**11 + (year * 100 + month) * 10**5 + 15_001 + n % 10).astype(
        str
    )
    stratum = (((year * 10 + wave) * 100 + state) * 10 + mode).astype(str)
    trips = pd.DataFrame(
        {
            "ID_CODE": ids,
            "LEADER": ids[n // 2 * 2],
            "YEAR": year,
            "WAVE": wave,
            "MONTH": month,
            "ST": state,
            "MODE_FX": mode,
            "STRAT_ID": stratum,
            "VAR_ID": stratum,
            "PSU_ID": site.astype(str),
            "WP_INT": rng.gamma(2, 500, site[-1] + 1).round(2)[site],
            "DATE_PUBLISHED": "03/03/2025",
            **{f"OTHER_{each}": 8835 + each for each in range(other_columns)},
        }
    )
    caught, sizes = [], []
    for name, (mean_mm, kg) in {BASS: (380, 0.8), FLUKE: (500, 1.3)}.items():
        seen = rng.poisson(0.8, interviews) * (n % 2 == 0)
        released = rng.negative_binomial(1, 0.35, interviews)
        rows = trips.assign(COMMON=name, CLAIM=seen, HARVEST=0, LANDING=seen, RELEASE=released)
        caught.append(rows.assign(WGT_AB1=kg * seen)[seen + released > 0])
        fish = rows[["ID_CODE", "YEAR", "WAVE", "ST", "MODE_FX", "COMMON", "WP_INT"]].loc[
            n.repeat(seen)
        ]
        millimetres = rng.normal(mean_mm, 35, len(fish)).round()
        weight = (kg * (millimetres / mean_mm) ** 3).round(2)
        sizes.append(
            fish.rename(columns={"WP_INT": "WP_SIZE"}).assign(LNGTH=millimetres, WGT=weight)
        )
    nothing = trips[~trips.ID_CODE.isin(pd.concat(caught).ID_CODE)].assign(COMMON="")
    catch = pd.concat([*caught, nothing], ignore_index=True).fillna(0).drop(columns="LEADER")
    return {
        "trip": trips.assign(PRIM1_COMMON=rng.choice([BASS, FLUKE, "BLUEFISH", ""], interviews)),
        "catch": catch.assign(WP_CATCH=catch.WP_INT).iloc[
            :, ~catch.assign(x=0).columns.str.match(r"OTHER_[2-9]\d")
        ],
        "size": pd.concat(sizes, ignore_index=True),
    }


def write_wave(folder, tables=None, **options):
    tables = tables or made_up_wave(**options)
    folder.mkdir(parents=True, exist_ok=True)
    for kind, table in tables.items():
        table.to_csv(folder / f"{kind}_{table.YEAR.iloc[0]}{table.WAVE.iloc[0]}.csv", index=False)
    return folder
