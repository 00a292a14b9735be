import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

PATIENCE_SECONDS = 120


class Server:
    """`vigente serve` in a folder, on a free port. It must stop cleanly, and print no traceback."""

    def __init__(self, folder, *arguments):
        self.folder, self.addresses = folder, []
        self._log = folder.with_name("server.log")
        self._start(arguments)

    @property
    def address(self):
        return self.addresses[-1]

    @property
    def port(self):
        return urlsplit(self.address).port

    @property
    def token(self):
        return urlsplit(self.address).path.strip("/")

    def restart(self, *arguments, kill=False):
        """Start again at a new address. With `kill`, the old server gets no time to finish anything."""
        self.stop(kill)
        self._start(arguments)

    def stop(self, kill=False):
        if self._process.returncode is not None:
            return
        self._process.kill() if kill else self._process.terminate()
        try:
            self._process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            self._process.kill()
        assert "Traceback" not in self._log.read_text(), self._log.read_text()

    def _start(self, arguments):
        # NiceGUI behaves otherwise when it sees that it is under pytest.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
        with self._log.open("w") as messages:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "vigente", "serve", *map(str, arguments)],
                cwd=self.folder,
                env=environment | {"VIGENTE_DEBUG": "1"},
                stdout=subprocess.PIPE,
                stderr=messages,
                text=True,
            )
        self.addresses.append(self._process.stdout.readline().strip())
        assert self.address, self._log.read_text()


@contextmanager
def serving(folder, *arguments):
    pytest.importorskip("nicegui")
    folder.mkdir(exist_ok=True)
    server = Server(folder, *arguments)
    try:
        yield server
    finally:
        server.stop()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A workbench in an empty folder, for one file of tests. See `Server.restart`."""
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
    context = browser.new_context(viewport={"width": 1280, "height": 800})
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    tab, asked, faults = context.new_page(), [], []
    tab.on("request", lambda request: asked.append(request.url))
    tab.on("pageerror", lambda fault: faults.append(str(fault)))
    tab.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    yield tab
    context.close()
    assert [url for url in asked if not url.startswith((*server.addresses, "data:"))] == []
    assert faults == []
