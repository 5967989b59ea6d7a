"""Retake the pictures in docs/: python -m tests.screenshots"""

from tests.browser import chromium, click, nudge, serve, set_target, settle, visit
from tests.conftest import ROOT

if __name__ == "__main__":
    with serve() as address, chromium() as browser:
        page = set_target(visit(browser, f"{address}/find"), "black_sea_bass", 20)
        page.screenshot(path=ROOT / "docs/find.png")
        click(click(page, "Open in Explore"), "New Jersey")
        nudge(page, "Closing day", -4).mouse.click(800, 30)
        settle(page).screenshot(path=ROOT / "docs/explore.png")
