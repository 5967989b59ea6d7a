"""What a meeting's record says of each option."""

from rdm.meeting import roles
from rdm.meeting.store import Store
from rdm.reports.meeting_record import meeting_record
from rdm.scenarios.scenario import Scenario
from rdm.scenarios.workshop import Option
from rdm.utils.formatting import quantity

FLUKE = "summer_flounder"


def test_a_species_with_new_rules_and_no_target_still_has_its_harvest(tmp_path, engine, fluke):
    store, option = Store(tmp_path), Option("More", fluke.rules.shift(FLUKE, min_size=-1))
    key = roles.start(store, "fluke-2019", "link", "workshop", "http://room", is_public=False)
    meeting = roles.chair_with(store, key).meeting
    html = meeting_record(meeting, engine, "", Scenario(fluke.rules), (option,), option).html
    harvest = fluke.run(option.rules).catch_table().set_index("species").harvest_lb[FLUKE]
    assert f"{quantity(harvest, 'lb')}, +" in html
    assert "Summer flounder harvest" in html
    assert "sea bass harvest" not in html
