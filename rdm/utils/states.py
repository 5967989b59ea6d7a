"""The places that NOAA's recreational survey covers, from Maine round to the Gulf."""

from typing import NamedTuple


class State(NamedTuple):
    code: str
    name: str
    fips: int


STATES = (
    State("ME", "Maine", 23),
    State("NH", "New Hampshire", 33),
    State("MA", "Massachusetts", 25),
    State("RI", "Rhode Island", 44),
    State("CT", "Connecticut", 9),
    State("NY", "New York", 36),
    State("NJ", "New Jersey", 34),
    State("DE", "Delaware", 10),
    State("MD", "Maryland", 24),
    State("VA", "Virginia", 51),
    State("NC", "North Carolina", 37),
    State("SC", "South Carolina", 45),
    State("GA", "Georgia", 13),
    State("FL", "Florida", 12),
    State("AL", "Alabama", 1),
    State("MS", "Mississippi", 28),
    State("LA", "Louisiana", 22),
    State("TX", "Texas", 48),
    State("PR", "Puerto Rico", 72),
    State("VI", "Virgin Islands", 78),
    State("HI", "Hawaii", 15),
)
