"""A second process, which works out a full room's projections of the bundled fisheries.

A thread will not do: between its compiled loops it needs Python's lock, and in a full room it waits
for that longer than it works. The process reads requests from its standard input, and so it ends
with the server, however that ends.
"""

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Sequence
from threading import Lock, Thread
from typing import Any

from threadpoolctl import threadpool_limits

from rdm.errors import InputError
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.stock.coupled import Paths, central_paths
from rdm.stock.projection import YEARS
from rdm.ui.server import engines
from rdm.utils.resources import free_memory_bytes, usable_cores

_BYTES_NEEDED = 600_000_000

_BROKEN = (OSError, EOFError, ValueError, pickle.PickleError)  # a closed pipe is a ValueError


class SecondProcess:
    def __init__(self) -> None:
        self._wanted, self._talking = Lock(), Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self.is_ready = False

    def start_once(self) -> None:
        """It is ready some seconds later, if the machine has a core and the memory for it."""
        if self._wanted.acquire(blocking=False):
            Thread(target=self._start_if_there_is_room, daemon=True).start()

    def start(self) -> None:
        first = engines.engine()
        self._ask(engines.FIRST_FISHERY, [first.fishery.rules], first.defaults)

    def central_paths(
        self, fishery: str, every: Sequence[Rules], assumptions: Assumptions
    ) -> list[Paths] | None:
        """None if it cannot give them. The caller must then work them out."""
        found: list[Paths] | None = (
            self._ask(fishery, every, assumptions) if self.is_ready else None
        )
        return found

    def stop(self) -> None:
        self.is_ready = False
        if self._process:
            self._process.kill()
            self._process.wait()

    def _start_if_there_is_room(self) -> None:
        if usable_cores() > 1 and free_memory_bytes() > _BYTES_NEEDED:
            self.start()

    def _ask(self, *request: object) -> Any:
        with self._talking:
            try:
                process = self._process = self._process or _launch()
                assert process.stdin
                assert process.stdout
                pickle.dump(request, process.stdin)
                process.stdin.flush()
                answer = pickle.load(process.stdout)
            except _BROKEN:
                logging.getLogger(__name__).warning(
                    "The second process has ended, so a full room's stock charts will be slower."
                )
                self.stop()
                return None
            self.is_ready = True
            return answer


def _launch() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
    )


def _serve() -> None:
    requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    threadpool_limits(1)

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
    except (*_BROKEN, KeyboardInterrupt):
        os._exit(0)  # the server has gone, and nothing more can be written to it
