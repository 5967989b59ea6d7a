"""Workers are capped by what the process may really use."""

import pytest

from rdm.mse import experiment
from rdm.utils import resources

MB = 1_000_000
VERSION_2 = {
    "own": "0::/pod/job",
    "pod/memory.max": 1000 * MB,
    "pod/memory.current": 300 * MB,
    "pod/memory.stat": f"anon 1\ninactive_file {150 * MB}",
    "pod/job/memory.max": "max",
    "pod/job/memory.current": 300 * MB,
}
VERSION_1 = {
    "own": "5:cpu,cpuacct:/job\n4:memory:/job",
    "memory/job/memory.limit_in_bytes": 1000 * MB,
    "memory/job/memory.usage_in_bytes": 150 * MB,
}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_a_containers_memory_caps_the_workers(files, tmp_path, monkeypatch):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(content))
    monkeypatch.setattr(resources, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(resources, "usable_cores", lambda: 64)
    assert resources.free_memory_bytes() == 850 * MB
    assert [experiment.worker_count(wanted) for wanted in (0, 1, 8)] == [2, 1, 2]


def test_the_cores_cap_the_workers_where_there_are_no_control_groups(tmp_path, monkeypatch):
    monkeypatch.setattr(resources, "_OWN_CGROUPS", tmp_path / "missing")
    monkeypatch.setattr(resources, "usable_cores", lambda: 3)
    assert resources.most_workers(bytes_each=1) == 3
    assert resources.most_workers(bytes_each=10**15) == 1
