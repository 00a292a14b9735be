"""In a browser and from an empty folder: read the law, amend it, adopt, approve and repair."""

import re
import shutil

import pytest

from support.tolls import Tolls
from workbench.driving import go_to, press, retype_last_word, upload, visit

expect = pytest.importorskip("playwright.sync_api").expect

DAY = "2024-03-01"
RATES = """act: rates
adopted: 2023-02-01
provisions:
  - {rule: rate, title: The price of a km, unit: EUR/km, value: 1 EUR/km}
  - {rule: surcharge, title: What each trip pays besides, unit: EUR, value: 2 EUR}
  - {rule: toll, value: distance * rate}
"""


def test_from_a_rule_to_an_approved_act(page, server, cli, tmp_path):
    """Three trucks make 24 trips each, so a surcharge of 2 EUR comes to 144 EUR."""
    tolls, rules = Tolls(tmp_path), server.folder / "ours"
    tolls.trips(DAY, DAY, A=10, B=10, C=10)
    (tmp_path / "rules" / "acts" / "rates.yaml").write_text(RATES)
    visit(page, server.address)
    press(page, "Start our own rulebook…")
    page.get_by_label("Its folder").fill("ours")
    press(page, "Start it")
    expect(page.locator(".rulebook")).to_contain_text("ours (ours)")
    shutil.copytree(tmp_path / "rules", rules, dirs_exist_ok=True)
    visit(page, f"{server.address}data")
    upload(page, *tolls.data.iterdir())
    expect(page.get_by_text("Nothing more is needed")).to_be_visible()

    read_the_law(page)
    amend(page)
    keep_the_text(page, server)
    press(page, "Save")
    expect(page.locator(".state")).to_have_text("Saved as drafts/amendment-1.yaml")
    diff = cli("diff", tolls.data, "--rules", rules, "--with", server.folder / "drafts" / "amendment-1.yaml")
    assert next(line for line in diff.out.splitlines() if line.startswith("all")).endswith("144")
    expect(page.locator(".effect")).to_contain_text("72 lines moved")
    page.get_by_label("Table and column").click()
    page.get_by_role("option", name="Lines: Toll (EUR)").click()
    page.wait_for_url(re.compile("figure=lines.toll_eur"))
    expect(page.locator(".figure")).to_have_text("+144 EUR")

    adopt_and_approve(page)
    assert cli("run", tolls.data, "--rules", rules, "--require-approved").status == 0
    make_a_case(page)
    assert cli("test", "--rules", rules).out.startswith("1 case passed, 0 failed")
    repair(page, rules / "acts" / "amendment-1.yaml")
    assert cli("check", "--rules", rules).status == 0


def editor(page):
    return page.locator(".cm-content:visible")


def read_the_law(page):
    go_to(page, "Law")
    page.get_by_label("In force on").fill("2024-11-1")
    expect(page.locator(".notice.error")).to_contain_text("2024-11-1 is not a date")
    expect(page.locator(".rule")).to_be_hidden()
    page.get_by_label("In force on").fill(" 2024-11-01 ")
    page.get_by_label("Known on").fill("2024-12-01")
    expect(page.locator(".dates")).to_have_text(
        "The law in force on 2024-11-01, as it was known on 2024-12-01."
    )
    page.get_by_placeholder("Search rules").fill("rate")
    page.wait_for_url(re.compile("search=rate"))
    title = page.locator(".rule .name")
    expect(title).to_have_text("rate")
    page.locator(".rule .link").get_by_text("Toll", exact=True).click()
    expect(title).to_have_text("toll")
    page.wait_for_url(re.compile("rule=toll"))
    page.go_back()
    expect(title).to_have_text("rate")
    page.reload()
    expect(page.locator(".rule .heading")).to_have_text("The price of a km")
    expect(page.get_by_placeholder("Search rules")).to_have_value("rate")
    expect(page.locator(".dates")).to_contain_text("2024-11-01, as it was known on 2024-12-01")


def amend(page):
    visit(page, page.url.partition("?")[0] + f"?on={DAY}&rule=toll")
    press(page, "Amend this")
    expect(page.locator(".figure")).to_have_text("0 EUR")
    page.locator(".cm-line").last.click()
    page.keyboard.press("Backspace")
    page.keyboard.type(" + sur")
    expect(page.get_by_role("option").first).to_contain_text("What each trip pays besides")
    page.get_by_role("option").first.click()
    expect(page.locator(".figure")).to_have_text("+144 EUR")


def keep_the_text(page, server):
    press(page, "New draft")
    expect(editor(page)).to_contain_text("act: amendment-2")
    editor(page).press("ControlOrMeta+z")
    expect(editor(page)).to_contain_text("act: amendment-2")
    page.get_by_role("button", name="amendment-1.yaml").click()
    expect(editor(page)).to_contain_text("act: amendment-1")
    server.stop(kill=True)
    expect(page.locator(".state")).to_be_hidden()
    expect(page.get_by_text("what you type now is not kept")).to_be_visible()
    server.restart()
    visit(page, f"{server.address}edit")
    expect(editor(page)).to_contain_text(re.compile(r"\+ surcharge$"))
    expect(page.locator(".state")).to_have_text("Not saved")


def adopt_and_approve(page):
    press(page, "Review and adopt…")
    expect(page.locator(".review")).to_contain_text("In all, for 2024-03-01: +144 EUR.")
    page.get_by_role("button", name="Adopt it into ours").dblclick()
    expect(page.locator(".state")).to_have_text("Saved as ours/acts/amendment-1.yaml")
    press(page, "Approvals…")
    expect(page.get_by_text("amendment-1 has not been approved")).to_be_visible()
    page.get_by_label("Approved by").fill("Compliance office")
    press(page, "Approve this act")
    expect(page.get_by_text("amendment-1 has not been approved")).to_have_count(0)
    press(page, "Approve the whole rulebook")
    expect(page.get_by_text("Compliance office approved the rulebook ours")).to_be_visible()


def make_a_case(page):
    visit(page, page.url.partition("/edit")[0] + "/settle")
    page.locator(".lines [data-column=toll_eur]").first.click()
    press(page, "Make it a worked case…")
    page.get_by_label("What the case shows").fill("Ten km and a surcharge")
    page.get_by_role("checkbox", name="Confirm toll").click()
    press(page, "Save the case")
    expect(page.get_by_text("Saved as ours/cases/ten-km-and-a-surcharge.yaml. It passes.")).to_be_visible()


def repair(page, act):
    act.write_text(act.read_text("utf-8").replace("rule: toll", "rule: tol"), "utf-8")
    visit(page, page.url.partition("/settle")[0] + "/law")
    page.get_by_role("link", name="Open ours/acts/amendment-1.yaml").click()
    expect(page.locator(".spot-error")).to_have_text("tol")
    retype_last_word(page, "rule:", "tol", "toll")
    expect(page.locator(".spot-error")).to_have_count(0)
    expect(page.locator(".cases")).to_contain_text("1 case passed, 0 failed")
    press(page, "Save")
    expect(page.locator(".state")).to_have_text("Saved as ours/acts/amendment-1.yaml")
