"""What each cache saves in a short workshop: its hits, times the mean cost of its misses.

It must import the model itself, so it runs alone: `python -m benchmarks.caches`.
"""

import functools
import time
from collections import Counter

from streamlit.testing.v1 import AppTest

import rdm.utils.cache

calls, misses, seconds = Counter(), Counter(), Counter()


def counted(cache):
    """Return a caching decorator like `cache`, which counts for the functions of `rdm`."""

    def decorate(function):
        name = f"{function.__module__}.{function.__name__}"
        if not name.startswith("rdm."):
            return cache(function)

        def missed(*arguments, **keywords):
            start = time.thread_time()
            answer = function(*arguments, **keywords)
            misses[name] += 1
            seconds[name] += time.thread_time() - start
            return answer

        def called(*arguments, **keywords):
            calls[name] += 1
            return kept(*arguments, **keywords)

        kept, calls[name] = cache(missed), 0
        return functools.wraps(function)(called)

    return decorate


def lru_cache(maxsize=128, typed=False, usual=functools.lru_cache):
    return counted(usual())(maxsize) if callable(maxsize) else counted(usual(maxsize, typed))


def workshop():
    """Open every page, and then make 20 moves on Explore, with a look at the pages after each 5."""
    from rdm.ui.navigation import PAGES
    from rdm.utils.paths import HOME

    app = AppTest.from_file(HOME / "app.py", default_timeout=300).run()
    (workspace,) = app.session_state.workspaces.values()
    for move in range(21):
        workspace.view.slider_in_hand = "shift_last"
        workspace.load("A move", workspace.fishery.rules.shift("fluke", close=-move))
        for page in ["explore", *(PAGES if move % 5 == 0 else ())]:
            app.switch_page(f"pages/{page}.py").run()
            assert not app.exception, page


if __name__ == "__main__":
    functools.lru_cache, rdm.utils.cache.cached = lru_cache, counted(rdm.utils.cache.cached)
    workshop()
    saved = {n: (calls[n] - misses[n]) * seconds[n] / max(misses[n], 1) for n in calls}
    for name in sorted(saved, key=saved.get, reverse=True):
        print(f"{name:<68}{calls[name]:7} calls {misses[name]:5} misses {saved[name]:9.3f} s saved")
