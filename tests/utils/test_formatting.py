from rdm.utils.formatting import quantity


def test_any_size_of_number_can_be_put_in_words():
    assert [quantity(x, "lb") for x in (999_900, 1e12)] == ["1.00 million lb", "1,000 billion lb"]
