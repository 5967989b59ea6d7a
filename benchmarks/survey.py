"""`rdm survey` on a made-up year of the whole coast, with as many columns as the real files."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from rdm.utils.paths import STATES
from tests.made_up_survey import write_wave


def measure(interviews):
    """Seconds and peak megabytes of the whole command."""
    with tempfile.TemporaryDirectory() as scratch:
        fips = [state.fips for state in STATES[:16]]
        for wave in range(1, 7):
            write_wave(
                Path(scratch), wave=wave, interviews=interviews // 6, fips=fips, other_columns=64
            )
        species = ["--species", "black sea bass", "summer flounder", "--format", "json"]
        start, peak = time.perf_counter(), 0
        command = psutil.Popen(
            [sys.executable, "-m", "rdm", "survey", scratch, *species],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        while command.poll() is None:
            peak = max(peak, command.memory_info().rss)
            time.sleep(0.02)
        assert command.returncode == 0
        return time.perf_counter() - start, peak / 1e6


def timings():
    (few, few_mb), (many, many_mb) = map(measure, (100_000, 1_000_000))
    yield f"A survey of 100,000 interviews ({few_mb:.0f} MB; target 1,000)", few, 10
    label = f"  of 1,000,000 ({many_mb:.0f} MB: {many_mb / few_mb:.1f} times the memory)"
    yield label, many, round(12 * few, 1)
