import pytest

from nx_congest._runs import machine


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/", {"memory.max": 5000}),
        ("0::/job/step", {"job/step/memory.max": "max", "job/memory.max": 5000, "other/memory.max": 1}),
        ("3:cpu:/\n2:memory:/docker/1", {"memory/memory.limit_in_bytes": 5000}),
        ("2:memory:/job", {"memory/memory.limit_in_bytes": 2**63 - 4096, "memory/job/memory.limit_in_bytes": 5000}),
    ],
)
def test_a_containers_limit(tmp_path, groups, files):
    assert machine.memory(tmp_path) > 10**8
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{name}": files[name] for name in files}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert machine.memory(tmp_path) == 5000
