"""A second process, which works out a full room's projections of the bundled fisheries.

A thread will not do: between its compiled loops it needs Python's lock, and in a full room it waits
for that longer than it works. The process reads requests from its standard input, and so it ends
with the server, however that ends.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from threading import Lock, Thread

import numpy as np
from threadpoolctl import threadpool_limits

from rdm.errors import InputError
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.stock.coupled import Paths, central_paths, paths
from rdm.stock.projection import YEARS
from rdm.ui.server import engines
from rdm.utils.resources import free_memory_bytes, usable_cores

_BYTES_NEEDED = 600_000_000

_BROKEN = (OSError, EOFError, ValueError, pickle.PickleError)  # a closed pipe is a ValueError


class SecondProcess:
    def __init__(self) -> None:
        self._wanted, self._sending = Lock(), Lock()
        self._unanswered: deque[Future[list[Paths] | None]] = deque()
        self._process: subprocess.Popen[bytes] | None = None
        self.is_ready = False

    def start_once(self) -> None:
        """It is ready some seconds later, if the machine has a core and the memory for it."""
        if self._wanted.acquire(blocking=False):
            Thread(target=self._start_if_there_is_room, daemon=True).start()

    def start(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        Thread(target=self._read_answers, args=(self._process,), daemon=True).start()
        # It reads the code and the data afresh, and they may have changed since the server did.
        first = engines.engine()
        trial = self.central_paths(engines.FIRST_FISHERY, [first.fishery.rules], first.defaults)
        ours = paths(first, first.fishery.rules, first.defaults, YEARS, None)
        self.is_ready = any(_agree(ours, theirs) for theirs in trial.result() or [])

    def central_paths(
        self, fishery: str, every: Sequence[Rules], assumptions: Assumptions
    ) -> Future[list[Paths] | None]:
        """The answer is None if the process has ended, or cannot project these."""
        answer, request = Future[list[Paths] | None](), pickle.dumps((fishery, every, assumptions))
        with self._sending:
            if self._process is None or self._process.stdin is None:
                answer.set_result(None)
                return answer
            self._unanswered.append(answer)
            with suppress(*_BROKEN):  # then the reader finds that it has ended
                self._process.stdin.write(request)
                self._process.stdin.flush()
        return answer

    def _start_if_there_is_room(self) -> None:
        if usable_cores() > 1 and free_memory_bytes() > _BYTES_NEEDED:
            self.start()

    def _read_answers(self, process: subprocess.Popen[bytes]) -> None:
        with suppress(*_BROKEN):
            while process.stdout:
                found = pickle.load(process.stdout)
                self._unanswered.popleft().set_result(found)
        process.kill()
        process.wait()
        with self._sending:
            self._process, self.is_ready = None, False
        logging.getLogger(__name__).warning(
            "The second process has ended, so a full room's stock charts will be slower."
        )
        while self._unanswered:
            self._unanswered.popleft().set_result(None)


def _agree(ours: Paths, theirs: Paths) -> bool:
    return ours.keys() == theirs.keys() and all(np.allclose(ours[k], theirs[k]) for k in ours)


def _serve() -> None:
    requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server

    while True:
        fishery, every, assumptions = pickle.load(requests)
        try:
            found = central_paths(engines.engine(fishery), every, assumptions, YEARS)
        except InputError:
            found = None
        pickle.dump(found, answers)
        answers.flush()


if __name__ == "__main__":
    try:
        _serve()
    except _BROKEN:
        os._exit(0)  # the server has gone, and nothing more can be written to it
