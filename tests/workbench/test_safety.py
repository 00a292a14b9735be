"""Each safety rule, against a server that these tests start on loopback."""

import re
import socket
import sys
from http.client import HTTPConnection
from pathlib import Path

import pytest

from workbench.driving import go_to, press, save_as, upload, visit, write_draft

expect = pytest.importorskip("playwright.sync_api").expect

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
POLLING = "_nicegui_ws/socket.io/?EIO=4&transport=polling"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}
DOORS = [
    ("", {}, 200),
    ("law", {}, 200),
    ("favicon.ico", {}, 200),
    (POLLING, {}, 200),
    (SOCKET, UPGRADE, 101),
]
DRAFT = "act: draft\nadopted: 2026-12-01  # è\nprovisions:\n- {rule: standard_band, value: 10%}\n"
MARKUP = "<i id=typed>{{ 6*7 }}${6*7}`</i></script>"


def ask(server, path, headers, method="GET"):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=120)
    try:
        connection.request(method, path, headers=headers)
        return connection.getresponse()
    finally:
        connection.close()


def test_it_listens_on_loopback_alone(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[0-9a-f]{32}/", server.address)
    tables = [table for table in map(Path, ("/proc/net/tcp", "/proc/net/tcp6")) if table.exists()]
    if not tables:
        pytest.skip("this system does not list its sockets in /proc")
    sockets = (line.split() for table in tables for line in table.read_text().splitlines())
    bound = [row[1] for row in sockets if row[1].endswith(f":{server.port:04X}") and row[3] == "0A"]
    assert [int(address.split(":")[0], 16).to_bytes(4, sys.byteorder) for address in bound] == [b"\x7f\0\0\1"]


@pytest.mark.parametrize(("path", "headers", "welcome"), DOORS)
def test_every_page_and_socket_needs_the_token(server, path, headers, welcome):
    assert ask(server, f"/{server.token}/{path}", headers).status == welcome
    for prefix in ("", f"/{'0' * 32}", f"/{server.token[:-1]}", f"/{server.token}0", "/%C3%A8"):
        assert ask(server, f"{prefix}/{path}", headers).status == 403


@pytest.mark.parametrize(("path", "headers", "welcome"), DOORS)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server, path, headers, welcome):
    path, own = f"/{server.token}/{path}", f"localhost:{server.port}"
    assert ask(server, path, headers | {"Host": own, "Origin": f"http://{own}"}).status == welcome
    for foreign in (
        {"Host": f"elsewhere.example:{server.port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": f"http://127.0.0.1:{server.port + 1}"},
        {"Origin": "null"},
    ):
        assert ask(server, path, headers | foreign).status == 403


def test_the_routes_of_the_first_release_answer(server):
    for route in ("", "law?rule=standard_band&on=2016-08-01", "data", "settle", "edit", "compare"):
        assert ask(server, f"/{server.token}/{route}", {}).status == 200


def test_the_browser_is_told_to_load_nothing_foreign_and_to_keep_the_address_to_itself(server):
    headers = ask(server, f"/{server.token}/", {}).headers
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert (headers["Referrer-Policy"], headers["Set-Cookie"]) == ("same-origin", None)


def test_an_upload_over_the_stated_limit_is_refused_before_it_is_read(server, page):
    visit(page, f"{server.address}data")
    expect(page.get_by_text("Up to 500 MB at a time")).to_be_visible()
    path = f"/{server.token}/_nicegui/client/any/upload/1"
    assert ask(server, path, {"Content-Length": "500000001"}, "POST").status == 413
    assert ask(server, path, {"Transfer-Encoding": "chunked"}, "POST").status == 411


def test_saving_stays_in_the_folder_and_spares_a_file_that_changed(server, page):
    visit(page, f"{server.address}edit")
    write_draft(page, DRAFT)
    outside = server.folder.parent / "outside.yaml"
    for name in ("../outside.yaml", str(outside)):
        save_as(page, name)
        expect(page.locator(".notice", has_text="outside-folder")).to_contain_text(repr(name))
    assert not outside.exists()

    file = server.folder / "mine.yaml"
    save_as(page, file.name)
    expect(page.locator(".state")).to_have_text("Saved as mine.yaml")
    assert file.read_text("utf-8") == DRAFT
    file.write_text(f"{DRAFT}# a colleague's remark\n", "utf-8")
    press(page, "Save")
    expect(page.get_by_text("mine.yaml has changed since it was opened here")).to_be_visible()
    assert file.read_text("utf-8").endswith("# a colleague's remark\n")

    press(page, "Open…")
    page.locator(".q-menu").get_by_text("mine.yaml").click()
    expect(page.locator(".cm-content")).to_contain_text("a colleague's remark")


def test_users_text_stays_text(server, page, demo_data, tmp_path):
    for file in demo_data.iterdir():
        (tmp_path / file.name).write_text(file.read_text().replace("AURORA", MARKUP))

    def stays_text(place):
        expect(page.locator(place).first).to_contain_text(MARKUP)
        assert page.locator("#typed").count() == 0

    visit(page, f"{server.address}data")
    upload(page, *tmp_path.iterdir())
    expect(page.get_by_text("Nothing more is needed")).to_be_visible()
    go_to(page, "Settle")
    stays_text(".summary")
    page.locator(".summary [data-column=total_eur]").first.click()
    stays_text(".breakdown")
    press(page, "Show the lines that it adds up")
    stays_text(".lines .q-chip")
    page.locator(".lines [data-column=brp]").first.click()
    stays_text(".explanation")

    visit(page, f"{server.address}edit")
    write_draft(page, f"{DRAFT}'{MARKUP}': 1\n")
    stays_text(".remark-error")
    stays_text(".check .notice")
    page.reload()
    stays_text(".cm-content")


def test_a_port_that_is_taken_is_a_plain_refusal(cli, tmp_path):
    pytest.importorskip("nicegui")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli("serve", "--folder", tmp_path, "--port", taken.getsockname()[1])
    assert (outcome.status, outcome.err.partition(":")[0]) == (2, "error[port-taken]")


def test_without_the_extra_one_line_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    message = 'error[missing-extra]: the workbench needs the extra `web`: pip install ".[web]"\n'
    assert cli("serve") == (2, "", message)
