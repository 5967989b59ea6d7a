import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from rdm.utils import cache
from rdm.utils.cache import Cache


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(cache, "_budget", cache._Budget(1_000_000, cache._budget.getsizeof))


def test_a_full_budget_drops_what_was_used_longest_ago_whoever_holds_it(small_budget):
    first, second = Cache(), Cache()
    first.keep("used", np.zeros(300_000, np.uint8))
    second.keep("idle", {"nested": [np.zeros(300_000, np.uint8)]})
    first.get("used")
    first.keep("new", np.zeros(600_000, np.uint8))
    kept = [first.get("used"), second.get("idle"), first.get("new")]
    assert [each is not None for each in kept] == [True, False, True]


def test_a_result_larger_than_the_budget_is_returned_and_drops_nothing(small_budget):
    results = Cache()
    results.keep("small", 1)
    assert results.keep("large", np.zeros(200_000)).size == 200_000
    assert (results.get("small"), results.get("large")) == (1, None)


def test_threads_that_want_one_result_work_it_out_once():
    results, together, calls = Cache(), threading.Barrier(4), []

    def work_out():
        calls.append(1)
        return np.sort(np.random.default_rng(0).random(200_000))

    def ask(_):
        together.wait(30)
        return results.get_or_work_out("key", work_out)

    with ThreadPoolExecutor(4) as threads:
        assert len({id(each) for each in threads.map(ask, range(4))}) == len(calls) == 1
