import gc
import os
import re
import shutil
from pathlib import Path
from unittest import mock

import pytest
from click.testing import CliRunner
from hypothesis import Phase, settings
from threadpoolctl import threadpool_limits

import rdm
from rdm.api import model
from rdm.cli import main
from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import bundled, read_fishery
from rdm.files.saved.links import write_link
from rdm.scenarios.scenario import Focus, Scenario
from rdm.ui.server import engines
from rdm.ui.session.workspace import Workspace
from tests.browser import SHORT_VISITS, NoChromiumError, chromium, serve, visit

# Our matrices are small, and idle BLAS threads spin on the core that the other worker needs.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
threadpool_limits(1)

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "tests" / "samples"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    phases=[Phase.generate],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Files with a browser in them are the slowest. Run first, they leave no worker idle."""
    slow = {item.path for item in items if {"browser", "address"} & {*item.fixturenames}}
    items.sort(key=lambda item: item.path not in slow)


def pytest_collection_finish():
    """Python would otherwise search the libraries for garbage, again and again."""
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)


def need(found, reason):
    """Skip for want of something outside the project, except in CI, where that is a failure."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def python_in(document):
    """A page's Python examples, as one script."""
    text = (ROOT / document).read_text("utf-8")
    return "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared" / "data"
    need(folder.is_dir(), "the source data are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def engine():
    return engines.engine("fluke-2019")


@pytest.fixture(scope="session")
def fluke(engine):
    return rdm.Model(engine)


@pytest.fixture(scope="session")
def groundfish():
    return engines.engine("cod-haddock-2013")


@pytest.fixture(scope="session")
def coast():
    return engines.engine("mid-atlantic-2025")


@pytest.fixture(scope="session")
def atlantic(coast):
    return rdm.Model(coast)


@pytest.fixture(scope="session")
def today():
    """The fishery on which the dashboard opens."""
    return rdm.Model(engines.engine())


@pytest.fixture(scope="session")
def gulf():
    return engines.engine("cod-haddock-2024")


@pytest.fixture
def write(tmp_path):
    def write(text, name="rules.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def bays():
    """A made-up fishery with everything that fluke lacks: modes, cm, attributes, empty areas."""
    return Engine(read_fishery(SAMPLES / "fishery-1"))


@pytest.fixture(scope="session")
def browser():
    try:
        with chromium(SHORT_VISITS) as browser:
            yield browser
    except NoChromiumError as error:
        need(False, str(error))


@pytest.fixture(scope="session")
def address():
    with serve() as address:
        yield address


@pytest.fixture
def page(browser, address):
    page = visit(browser, address)
    yield page
    page.close()


@pytest.fixture(scope="session")
def to_fluke(engine):
    """A query that opens fluke-2019, whose ranges are much quicker than the first fishery's."""
    fishery = engine.fishery
    return f"?s={write_link(fishery, Scenario(fishery.rules), Focus('summer_flounder'))}"


@pytest.fixture
def fluke_page(browser, address, to_fluke):
    page = visit(browser, f"{address}/{to_fluke}")
    yield page
    page.close()


@pytest.fixture
def command():
    """It shares the bundled fisheries' engines, whose draws take seconds to calibrate."""

    def read(name):
        return engines.engine(name).fishery if name in bundled() else read_fishery(name)

    def engine_of(fishery):
        known = (each for each in engines.loaded.values() if each.fishery is fishery)
        return next(known, None) or Engine(fishery)

    def command(*arguments, exits=0):
        with mock.patch.multiple(model, read_fishery=read, Engine=engine_of):
            result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == exits, result.output
        return result

    return command


@pytest.fixture
def workspace(engine):
    return Workspace(engine)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SAMPLES / "spec-1", tmp_path / "tables")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
