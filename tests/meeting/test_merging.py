"""Merging a member's changes to the rules with the chair's."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rdm import Rule
from rdm.meeting.merging import merge_rules

FLUKE = "summer_flounder"


def rule(**given):
    usual = {"open": "05-01", "close": "09-30", "bag": 3, "min_size": 18}
    return Rule(area="NJ", species=FLUKE, **(usual | given))


@pytest.mark.parametrize(
    ("member", "chair", "merged", "clashes"),
    [
        ([rule(bag=4)], [rule(close="10-31")], [rule(bag=4, close="10-31")], []),
        ([rule(open="04-01")], [rule(min_size=19)], [rule(open="04-01", min_size=19)], []),
        ([rule(open="06-01")], [rule(close="10-31")], [rule(open="06-01", close="10-31")], []),
        ([rule(bag=4)], [rule(bag=4, max_size=25)], [rule(bag=4, max_size=25)], []),
        ([rule(bag=4)], [rule(discard_mortality=0.05)], [rule(bag=4, discard_mortality=0.05)], []),
        (
            [rule(close="06-30"), rule(open="08-01")],
            [rule(close="07-31"), rule(open="09-01")],
            [rule(close="06-30"), rule(open="09-01")],
            [],
        ),
        (
            [rule(bag=4)],
            [rule(), rule(open="12-01", close="12-31", bag=1)],
            [rule(bag=4), rule(open="12-01", close="12-31", bag=1)],
            [],
        ),
        ([rule(bag=4)], [rule(bag=2, min_size=19)], [rule(bag=4, min_size=19)], ["bag"]),
        ([rule(close="09-10")], [rule(close="10-31")], [rule(close="09-10")], ["season"]),
        ([rule(close="09-20")], [rule(close="09-10")], [rule(close="09-20")], ["season"]),
        ([rule(bag=4)], [rule(bag=2, close="10-31")], [rule(bag=4, close="10-31")], ["bag"]),
        ([rule(bag=4)], [rule(bag=0)], [rule(bag=4)], ["season"]),
        ([rule(min_size=22)], [rule(max_size=21)], [rule(min_size=22)], ["sizes"]),
        (
            [rule(discard_mortality=0.05)],
            [rule(discard_mortality=0.2)],
            [rule(discard_mortality=0.05)],
            ["discard mortality"],
        ),
        (
            [rule(bag=2, max_size=20), rule(bag=1, min_size=20)],
            [rule(bag=5)],
            [rule(bag=2, max_size=20), rule(bag=1, min_size=20)],
            ["size tiers"],
        ),
    ],
)
def test_only_two_values_for_one_lever_clash(fluke, member, chair, merged, clashes):
    base = fluke.rules.replace([rule()])
    merge = merge_rules(base, base.replace(member), base.replace(chair))
    assert merge.rules == base.replace(merged)
    assert [lever for levers in merge.clashes.values() for lever in levers] == clashes


@settings(max_examples=12)
@given(
    st.fixed_dictionaries(
        {
            "bag": st.integers(1, 3),
            "min_size": st.sampled_from([-1, 0.5, 2]),
            "open": st.integers(-20, 20),
            "close": st.integers(-20, 20),
        }
    ),
    st.sets(st.sampled_from(["bag", "min_size", "open", "close"])),
)
def test_changes_to_different_levers_add_up_whoever_made_them(coast, shifts, members):
    base = coast.fishery.rules
    member = base.shift(FLUKE, **{k: v for k, v in shifts.items() if k in members})
    chair = base.shift(FLUKE, **{k: v for k, v in shifts.items() if k not in members})
    both = base.shift(FLUKE, **shifts), {}
    assert merge_rules(base, member, chair) == merge_rules(base, chair, member) == both
