"""The rules that a script holds, whose results repeat the cautions about their input."""

from collections.abc import Iterable
from dataclasses import dataclass

from rdm.regulations.rows import Rule
from rdm.regulations.rules import Rules, names_in, own_discard_mortality, schedules, unmodelled


@dataclass(frozen=True, repr=False, eq=False)
class UserRules(Rules):
    """`Rules` as the Python interface gives them out. An edited copy keeps their cautions.

    Only `Model` and its results make these. The model and its caches get plain `Rules`.
    """

    _cautions: tuple[str, ...] = ()  # from reading a file
    _unmodelled: frozenset[tuple[str, str]] = frozenset()  # see `unmodelled`

    def replace(self, rows: Iterable[Rule]) -> Rules:
        rows = list(rows)
        return for_user(super().replace(rows), self, absent=unmodelled(self, rows))


def for_user(
    rules: Rules,
    start: Rules | None = None,
    cautions: Iterable[str] = (),
    absent: Iterable[tuple[str, str]] = (),
) -> UserRules:
    """Return `rules` with the cautions and unmodelled places of `start`, and any new ones."""
    return UserRules(
        schedules(rules),
        names_in(rules),
        own_discard_mortality(rules),
        (*reading_cautions(start), *cautions),
        unmodelled_in(start).union(absent),
    )


def for_model(rules: Rules) -> Rules:
    """Return a user's rules as plain `Rules`."""
    return Rules(schedules(rules), names_in(rules), own_discard_mortality(rules))


def reading_cautions(rules: Rules | None) -> tuple[str, ...]:
    """Return the cautions about the files that a user's rules came from."""
    return rules._cautions if isinstance(rules, UserRules) else ()


def unmodelled_in(rules: Rules | None) -> frozenset[tuple[str, str]]:
    """Return each area and species that a user's rows named, but the fishery does not model."""
    return rules._unmodelled if isinstance(rules, UserRules) else frozenset()
