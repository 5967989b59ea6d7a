"""The product, installed away from the checkout."""

import json
import os
import re
import shutil
import site
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from playwright.sync_api import expect

from tests.browser import serve
from tests.conftest import ROOT, need, python_in

PROGRAMS = "Scripts" if os.name == "nt" else "bin"


def call(*arguments, cwd=None):
    done = subprocess.run(list(map(str, arguments)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def program(environment, name):
    return shutil.which(name, path=environment / PROGRAMS)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The work tree as a repository of its own, so that uncommitted changes are tested too."""
    need(shutil.which("git") and (ROOT / ".git").exists(), "this is not a git checkout")
    folder = tmp_path_factory.mktemp("repository")
    for name in call("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        call("git", *arguments, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """It borrows our libraries, which saves minutes, but not our editable copy of rdm."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder)
    packages = call(
        program(folder, "python"), "-c", "import site; print(site.getsitepackages()[0])"
    )
    Path(packages.strip(), "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return folder


def install(environment, what):
    """Gives the package's folder."""
    options = ["--no-deps", "--no-build-isolation", "--force-reinstall", "--no-compile"]
    python = program(environment, "python")
    call(sys.executable, "-m", "pip", "--python", python, "install", *options, what)
    (package,) = environment.glob("**/site-packages/rdm")
    return package


def contents(folder):
    return {f.relative_to(folder): f.read_bytes() for f in folder.rglob("*") if f.is_file()}


def lend_compiled_code(package):
    """It saves a minute. numba takes a cache as its own if the source has the same date."""
    for cached in (ROOT / "rdm").rglob("*.nb[ic]"):
        copy = package / cached.relative_to(ROOT / "rdm")
        source = cached.parent.with_name(f"{cached.name.partition('.')[0]}.py")
        if source.exists():
            copy.parent.mkdir(exist_ok=True)
            shutil.copy(cached, copy)
            shutil.copystat(source, copy.parent.with_name(source.name))


def test_a_git_url_installs_what_a_wheel_does_and_that_runs_from_any_folder(
    repository, environment, browser, tmp_path, monkeypatch
):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    from_git = contents(install(environment, f"git+{repository.as_uri()}"))
    pip = [sys.executable, "-m", "pip"]
    call(*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, repository)
    package = install(environment, *tmp_path.glob("*.whl"))
    assert contents(package) == from_git
    lend_compiled_code(package)
    where = call(
        program(environment, "python"), "-c", "import rdm; print(rdm.__file__)", cwd=tmp_path
    )
    assert where.startswith(str(environment))
    with serve([program(environment, "rdm"), "app"], cwd=tmp_path) as address:
        page = browser.new_page()
        page.goto(address)

        expect(page.locator(".card .value").nth(1)).to_have_text("20.2 million", timeout=120_000)
        page.close()
    printed = call(
        program(environment, "rdm"), "run", "fluke-2019", "--format", "json", cwd=tmp_path
    )
    assert json.loads(printed)["trips"] == pytest.approx(10_802_008)
    assert Path(where.strip()).with_name("py.typed").is_file()
    (tmp_path / "tutorial.py").write_text(python_in("docs/tutorial.md"), "utf-8")
    assert "Two lakes" in call(program(environment, "python"), "tutorial.py", cwd=tmp_path)


def test_every_library_is_pinned_within_its_range_and_with_no_address():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    assert [line for line in lines if not re.match(r"[\w.-]+==[\w.]+( ;[^/]*)?$", line)] == []
    pins = dict(line.split(" ")[0].split("==") for line in lines)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for wanted in map(Requirement, project["dependencies"]):
        assert pins[wanted.name] in wanted.specifier
