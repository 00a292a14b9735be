"""From an empty folder to settled data, in a browser and across a restart."""

import pytest

from support.tolls import Tolls
from workbench.driving import choose, go_to, press, upload, visit

expect = pytest.importorskip("playwright.sync_api").expect

BROKEN = "Act: [\n"


def test_data_options_and_scenarios_last(page, server, cli, tmp_path):
    tolls = Tolls(tmp_path / "elsewhere")
    tolls.trucks("A,RED,north,false,,")
    hours = [f"A;{day}/01/2025;{hour};1,5" for day in (20, 21) for hour in range(1, 25)]
    (log := tmp_path / f"log_{'long_' * 25}.csv").write_text("\n".join(["Camiao;Dia;Hora;Km", *hours]))
    (bill := tmp_path / "bill.csv").write_text("fleet,month,toll_eur\nRED,2025-01,70\n")

    start_a_rulebook(page, server, tolls)
    go_to(page, "Data")
    fail_an_upload(page, bill)
    upload(page, tolls.data / "trucks.csv", log, bill)
    expect(page.locator(".question")).to_contain_text("What is bill.csv for?")
    press(page, "Statement to check")
    expect(page.locator(".verdict")).to_contain_text("(“Describe” on Data)")
    describe(page, log)

    page.get_by_label("Last day").fill("2025-1-20")
    expect(page.get_by_text("Until then, it counts as empty")).to_be_visible()
    page.get_by_label("Last day").fill(" 2025-01-20 ")
    expect(page.locator(".verdict")).to_contain_text(
        "Nothing more is needed to settle 2025-01-20 to 2025-01-20"
    )
    page.get_by_role("button", name="Remove trucks.csv").dblclick(delay=100)
    expect(page.locator(".file")).to_have_count(3)
    press(page, "Put back trucks.csv")
    expect(page.locator(".file")).to_have_count(4)
    ask_about_a_namesake(page, log)
    page.set_viewport_size({"width": 480, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 480")
    assert page.locator(".files").bounding_box()["width"] > 400
    page.set_viewport_size({"width": 1280, "height": 800})

    go_to(page, "Settle")
    expect(page.locator(".summary")).to_contain_text("36.0")
    press(page, "Another scenario…")
    press(page, "Set a rule's value")
    choose(page, "Rule", "Toll (toll)")
    page.get_by_label("Its value on every day").fill("distance * 3 EUR/km")
    page.keyboard.press("Enter")
    expect(page.locator(".summary")).to_contain_text("108.0")

    server.restart(kill=True)
    visit(page, f"{server.address}settle")
    expect(page.locator(".summary")).to_contain_text("108.0")
    uploads = server.folder / "vigente-uploads"
    data = uploads / "trucks.csv", uploads / log.name, "--map", uploads / f"{log.name}.mapping.yaml"
    options = "--rules", server.folder / "ours", "--to", "2025-01-20", "--set", "toll=distance * 3 EUR/km"
    assert "108.0" in cli("run", *data, *options).out
    (uploads / log.name).write_text(log.read_text().replace("1,5", "2,5"))
    expect(page.locator(".summary")).to_contain_text("180.0")


def start_a_rulebook(page, server, tolls):
    """The team starts its own rulebook, and a colleague fills it with the tolls, and a typo."""
    visit(page, server.address)
    expect(page.locator(".next")).to_contain_text("Add your data")
    press(page, "Start our own rulebook…")
    page.get_by_label("Its folder").fill("ours")
    page.keyboard.press("Enter")
    expect(page.locator(".rulebook")).to_contain_text("ours (ours)")
    ours = server.folder / "ours"
    assert "extends: it-imbalance" in (ours / "rulebook.yaml").read_text()
    (ours / "acts" / "base.yaml").write_text(BROKEN)
    (tolls.folder / "rules" / "rulebook.yaml").replace(ours / "rulebook.yaml")
    expect(page.locator(".next")).to_contain_text("Repair the rulebook")
    (tolls.folder / "rules" / "acts" / "base.yaml").replace(ours / "acts" / "base.yaml")
    expect(page.locator(".next")).to_contain_text("Add your data")


def ask_about_a_namesake(page, log):
    """The long name must stay within the question's card."""
    (namesake := log.parent / "elsewhere" / log.name).write_text(log.read_text().replace("1,5", "9,5"))
    upload(page, namesake)
    expect(page.get_by_role("button", name="Replace the old one")).to_be_visible()
    assert page.locator(".question").evaluate("card => card.scrollWidth <= card.clientWidth")
    press(page, "Leave it out")
    expect(page.locator(".question")).to_have_count(0)


def fail_an_upload(page, file):
    page.route("**/upload/*", lambda route: route.abort(), times=1)
    upload(page, file)
    expect(page.get_by_text("the upload failed")).to_be_visible()


def describe(page, log):
    press(page, f"Describe {log.name}")
    choose(page, "The file holds", "Trips")
    choose(page, "A period is named by", "A date, and its number in the day")
    for label, header in (
        ("Column of the date", "Dia"),
        ("Column of the number", "Hora"),
        ("Truck *", "Camiao"),
        ("Distance (km) *", "Km"),
    ):
        choose(page, label, header)
    page.get_by_label("Minutes in a period").fill("60")
    expect(page.locator(".preview")).to_contain_text("48 rows in all")
    page.reload()
    expect(page.locator(".preview")).to_contain_text("2025-01-20 at 00:00")
    press(page, "Save the mapping")
    expect(page.locator(".verdict")).to_contain_text("Nothing more is needed")
