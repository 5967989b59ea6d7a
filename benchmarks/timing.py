import statistics
import time


def median_seconds(work, cases, warm=True):
    """The median time of `work(case)`. Cases differ, so that no cache holds their answers."""
    cases = list(cases)
    if warm:
        work(cases.pop())
    seconds = []
    for case in cases:
        start = time.perf_counter()
        work(case)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)
