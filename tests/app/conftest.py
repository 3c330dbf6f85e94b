import random

import pytest
from playwright.sync_api import expect

from tests.app.harness import LAPTOP, PATIENCE_S, Valve, chromium, running_app

expect.set_options(timeout=PATIENCE_S * 1000)
_WATCHDOGS = (
    "bench.cued_session.STALL_S",
    "bench.cued_session.PAGE_SILENCE_S",
    "catch.play._KEYS_SILENT_S",
    "ssvep.free_use.SILENCE_S",
    "bench.source_choice.SILENCE_S",
)


@pytest.fixture
def valve(monkeypatch):
    return Valve(monkeypatch)


@pytest.fixture
def app(tmp_path, monkeypatch):
    """Its draws are seeded, and it does not take a busy machine for a lost page or signal."""
    for name in _WATCHDOGS:
        monkeypatch.setattr(f"mindlark.app.{name}", PATIENCE_S)
    monkeypatch.setattr("secrets.randbits", random.Random(0).getrandbits)
    monkeypatch.setattr("secrets.randbelow", random.Random(0).randrange)
    monkeypatch.setattr("secrets.choice", random.Random(0).choice)
    with running_app(tmp_path / "data") as running:
        yield running


# Playwright holds this thread's event loop while it runs, so it must not outlive this folder.
@pytest.fixture(scope="package")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(app, browser):
    """A tab on the app. Any error in its console fails the test."""
    errors = []
    with browser.new_context(base_url=app.url, viewport=LAPTOP) as context:
        context.set_default_timeout(PATIENCE_S * 1000)
        context.on("console", lambda line: line.type == "error" and errors.append(line.text))
        context.on("weberror", lambda failure: errors.append(str(failure.error)))
        yield context.new_page()
    unreached = ("WebSocket connection", "Failed to load resource") if app.has_stopped else ()
    assert [error for error in errors if not error.startswith(unreached)] == []
