"""What we ask of Streamlit beyond its documentation, and of the host."""

import re
import subprocess
import sys
from types import SimpleNamespace

import streamlit
from streamlit.runtime.scriptrunner_utils import script_run_context

from rdm.ui.server import streamlit_internals, tuning
from tests.browser import serve, settle, slider, visit
from tests.conftest import ROOT
from tests.ui.test_explore import expect_figures


def test_one_module_reaches_into_streamlit():
    inner = re.compile(r"from streamlit\b|import streamlit\.|\bst\.(_|runtime|config)")
    files = [ROOT / "app.py", *(ROOT / "pages").glob("*.py"), *(ROOT / "rdm").rglob("*.py")]
    reaching = [file.name for file in files if inner.search(file.read_text("utf-8"))]
    assert reaching == ["streamlit_internals.py"]


def test_the_dashboard_goes_on_if_an_internal_is_gone(monkeypatch, caplog):
    monkeypatch.setattr(streamlit, "get_option", lambda _: True)
    for name in ("config", "runtime"):
        monkeypatch.setattr(streamlit, name, SimpleNamespace())
    monkeypatch.setattr(streamlit_internals, "_USUAL_START_SECONDS", 0)
    streamlit_internals.turn_off_fast_reruns()
    streamlit_internals.wait_until_listening()
    run = SimpleNamespace(script_requests=SimpleNamespace())
    monkeypatch.setattr(script_run_context, "get_script_run_ctx", lambda **_: run)
    assert streamlit_internals.outdated_check(with_own_fragment=False) is None
    assert caplog.text.count("no longer lets us") == 3


# `streamlit run`, where the app can neither turn fast reruns off nor see that a move is waiting.
WITHOUT_INTERNALS = """
import runpy
from rdm.ui.server import scheduling
scheduling.turn_off_fast_reruns = lambda: None
scheduling.streamlit_internals.outdated_check = lambda _: None
runpy.run_module("streamlit", run_name="__main__")
"""


def test_fast_reruns_are_turned_off_whatever_the_host_asks():
    streamlit.config.set_option("runner.fastReruns", True)
    streamlit_internals.turn_off_fast_reruns()
    assert not streamlit.get_option("runner.fastReruns")


def test_quick_moves_all_count_without_streamlits_internals(browser, fluke, to_fluke):
    command = [sys.executable, "-c", WITHOUT_INTERNALS, "run", "app.py"]
    command.append("--runner.fastReruns=true")
    with serve(command, ROOT) as address:
        page = visit(browser, f"{address}/{to_fluke}")
        for name in ["Every minimum size", "Every bag"] * 3:
            slider(page, name).press("ArrowRight")
            page.wait_for_timeout(40)
        expect_figures(settle(page), fluke.run(fluke.rules.shift("fluke", min_size=1.5, bag=3)))
        page.close()


def test_windows_gets_a_switch_interval_that_it_can_wait():
    assert tuning.switch_seconds("win32") >= 0.001 > tuning.switch_seconds("linux")


def test_the_first_numbers_do_not_wait_for_the_larger_libraries_or_the_analysts_models():
    imports = re.findall(r"^from rdm.*", (ROOT / "pages/explore.py").read_text(), re.MULTILINE)
    unwanted = {
        "altair",
        "pandas",
        "scipy.special",
        "statsmodels",
        "rdm.commercial",
        "rdm.ui.analysts",
    }
    check = "\n".join([*imports, "import sys", f"sys.exit(len({unwanted} & set(sys.modules)))"])
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT).returncode == 0


def test_the_port_opens_before_the_model_is_imported():
    check = "import app, rdm.cli, sys; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT).returncode == 0
