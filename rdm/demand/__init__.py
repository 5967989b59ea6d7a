"""The demand model: from rules and fish to trips, angler benefit and removals.

Read `trips/` first (`plan`, `catch`, `bag`, `occasions`, `choice`), then `totals`, `measures`,
`calibration/`, `fishing_year`, `engine` and `result`, and last `uncertainty/`. All use these words:

- A *stratum* is one area and mode, such as New Jersey's private boats, numbered area by area.
- A *domain* is the unit by which the survey gives catch: an area or, if it gives catch by mode,
  a stratum.
- A *period* is a part of the year with one catch rate: a two-month wave, or else the whole year.
  (The class `fishing_year.Period` is wider: any run of days that is added up together.)
- A *limit* is one day's bag and size rule for one species in one stratum, in one or more tiers.
  (`rdm.fishery.description.Limit` is another thing: a year's catch limit, in pounds.)
- A *regime* is the limits of all of a stratum's species that hold together on some days of one
  period. The model evaluates each regime once, however many days it holds.
- An *occasion*, or choice occasion, is one angler's chance to take a trip or do something else.
  A fixed pool of simulated occasions stands for all of a stratum's real ones.

Equation and section numbers are those of Carr-Harris 2022, unless another paper is named.
"""
