"""Compiled kernels, when their cache is damaged or cannot be written."""

import errno
from unittest import mock

import numba
import pytest

from rdm.utils.arrays import kernel


def doubled(number):
    return 2 * number


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(("files", "content"), [("*.nbi", b""), ("*.nbc", b"garbage")])
def test_a_damaged_cache_is_compiled_again_and_mended(cache, files, content):
    kernel(doubled)(1)
    (file,) = cache.rglob(files)
    file.write_bytes(content)
    assert kernel(doubled)(2) == 4
    mended = kernel(doubled)
    assert mended(3) == 6
    assert mended.stats.cache_hits


def test_a_kernel_runs_though_the_disk_is_full(cache):
    with mock.patch("os.replace", side_effect=OSError(errno.ENOSPC, "No space left on device")):
        assert kernel(doubled)(2) == 4
    assert not list(cache.rglob("*.nb*"))
