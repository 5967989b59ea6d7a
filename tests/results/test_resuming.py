"""Checkpoints, from this release and from earlier ones."""

from tests.conftest import SAMPLES


def test_an_interrupted_run_resumes_where_it_stopped(command, tmp_path):
    file = tmp_path / "run.jsonl"
    given = "loop", SAMPLES / "fishery-1", "--years", 3, "--replicates", 7, "--workers", 1
    whole = command(*given, "--checkpoint", file).stdout
    lines = file.read_text().splitlines(keepends=True)
    file.write_text("".join(lines[:4]) + lines[4][:50])
    resumed = command(*given, "--checkpoint", file)
    assert "3 replicates already done" in resumed.stderr
    assert (resumed.stdout, file.read_text()) == (whole, "".join(lines))
    assert "other settings" in command(*given, "--lag", 1, "--checkpoint", file, exits=2).stderr
    file.write_text("my notes\n")
    assert "not a checkpoint" in command(*given, "--checkpoint", file, exits=2).stderr
    assert file.read_text() == "my notes\n"
