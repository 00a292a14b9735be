import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import pytest

PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Server:
    address: str
    folder: Path

    @property
    def port(self):
        return urlsplit(self.address).port

    @property
    def token(self):
        return urlsplit(self.address).path.strip("/")


@contextmanager
def serving(folder, *arguments):
    """`vigente serve` in that folder, on a free port. It must stop cleanly, and print no traceback."""
    pytest.importorskip("nicegui")
    # NiceGUI behaves otherwise when it sees that it is under pytest.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    folder.mkdir()
    log = folder.with_name("server.log")
    with log.open("w") as messages:
        process = subprocess.Popen(
            [sys.executable, "-m", "vigente", "serve", *map(str, arguments)],
            cwd=folder,
            env=environment | {"VIGENTE_DEBUG": "1"},
            stdout=subprocess.PIPE,
            stderr=messages,
            text=True,
        )
    try:
        address = process.stdout.readline().strip()
        assert address, log.read_text()
        yield Server(address, folder)
    finally:
        process.terminate()
        try:
            process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            process.kill()
    assert "Traceback" not in log.read_text(), log.read_text()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A workbench with no data, for one file of tests."""
    with serving(tmp_path_factory.mktemp("workbench") / "folder") as started:
        yield started


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    executable = os.environ.get("VIGENTE_CHROMIUM") or shutil.which("chromium")
    if not executable:
        pytest.skip("there is no chromium on the PATH, and VIGENTE_CHROMIUM names none")
    playwright.expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=executable)


@pytest.fixture
def page(browser, server):
    """A tab at laptop width. No page may ask for anything beyond the server, or fail in its script."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    tab, asked, faults = context.new_page(), [], []
    tab.on("request", lambda request: asked.append(request.url))
    tab.on("pageerror", lambda fault: faults.append(str(fault)))
    tab.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    yield tab
    context.close()
    assert [url for url in asked if not url.startswith((server.address, "data:"))] == []
    assert faults == []
