"""Start the workbench on the loopback interface."""

import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.resources import files

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from vigente.diagnostics import Diagnostic, error
from vigente.workbench.guard import LOOPBACK, AccessGuard
from vigente.workbench.pages.address import RELOAD_ON_BACK
from vigente.workbench.pages.check import CheckPage
from vigente.workbench.pages.compare import ComparePage
from vigente.workbench.pages.data import data_page
from vigente.workbench.pages.diagnostics import watch_notices
from vigente.workbench.pages.edit import EditPage
from vigente.workbench.pages.frame import frame
from vigente.workbench.pages.home import HomePage
from vigente.workbench.pages.law import LawPage
from vigente.workbench.pages.ledger import ledger_page
from vigente.workbench.pages.settle import SettlePage
from vigente.workbench.state.intake import set_statements_aside, unread_uploads
from vigente.workbench.state.session import WorkbenchSession

# The navigation, in the order of the work. Each page's path is its name in lower case.
_PAGES: dict[str, Callable[[WorkbenchSession], object]] = {
    "Data": data_page,
    "Settle": SettlePage,
    "Ledger": ledger_page,
    "Check": CheckPage,
    "Law": LawPage,
    "Edit": EditPage,
    "Compare": ComparePage,
}
_WITH_FIGURES = ("Settle", "Ledger", "Check", "Edit", "Compare")
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" '
    'fill="#1f4e5f"/><path d="M4 4l4 8 4-8" fill="none" stroke="#fff" stroke-width="2"/></svg>'
)
_RECONNECT_SECONDS = 60
_SHUTDOWN_SECONDS = 3


def serve(session: WorkbenchSession, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. Call `announce` with the address and its token once the port is open."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as fault:
        hint = "choose another with --port, or leave the option out"
        raise error("port-taken", f"cannot listen on port {port}: {fault.strerror}", hint=hint) from None
    port, token = listener.getsockname()[1], secrets.token_hex(16)
    set_statements_aside(session)
    site = FastAPI(openapi_url=None)
    _add_pages(session)
    _add_styles()
    ui.add_head_html(RELOAD_ON_BACK, shared=True)
    app.colors(primary="#1f4e5f", negative="#b3261e", positive="#22704a")
    ui.run_with(
        site,
        mount_path=f"/{token}",
        favicon=_ICON,
        language="en-US",
        tailwind=False,
        gzip_middleware_factory=None,
        reconnect_timeout=_RECONNECT_SECONDS,
        show_welcome_message=False,
    )
    config = uvicorn.Config(
        AccessGuard(site, port, token),
        log_level="critical",
        proxy_headers=False,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    with listener, suppress(KeyboardInterrupt):
        announce(f"http://{LOOPBACK}:{port}/{token}/")
        uvicorn.Server(config).run([listener])


def _add_pages(session: WorkbenchSession) -> None:
    def add(path: str, name: str, build: Callable[[WorkbenchSession], object]) -> None:
        @ui.page(path)
        def page() -> None:
            with frame(session, name, _PAGES):
                watch_notices(partial(_notices, session, name))
                build(session)

    add("/", "Start", HomePage)
    for name, build in _PAGES.items():
        add(f"/{name.lower()}", name, build)


def _notices(session: WorkbenchSession, page: str) -> list[Diagnostic]:
    return [*session.memory.notices, *(unread_uploads(session) if page in _WITH_FIGURES else ())]


def _add_styles() -> None:
    """Add every style sheet in `pages`, the shared one first."""
    sheets = (file for file in files("vigente.workbench.pages").iterdir() if file.name.endswith(".css"))
    for sheet in sorted(sheets, key=lambda sheet: (sheet.name != "workbench.css", sheet.name)):
        ui.add_css(sheet.read_text("utf-8"), shared=True)
