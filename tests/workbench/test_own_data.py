"""A user with Terna's published figures, and not their ingredients."""

import csv
import io

import pytest

from workbench.driving import go_to, press, upload, visit, write_draft

expect = pytest.importorskip("playwright.sync_api").expect

DRAFT = """act: draft
adopted: 2026-12-01
provisions:
  - {rule: aggregate_imbalance, from: 2025-01-01, value: 2 * sum(imbalance for system_imbalances)}
  - {rule: macrozonal_fee, from: 2025-01-01, value: 0 EUR}
"""


@pytest.mark.thorough
def test_what_is_missing_is_named_and_a_keep_suggestion_is_a_button(page, server, cli, demo_data, tmp_path):
    prices = csv.DictReader(io.StringIO(cli("run", demo_data, "--table", "prices").out))
    columns = ("macrozone", "start", "minutes", "aggregate_imbalance_mwh")
    rows = dict.fromkeys(",".join(row[name] for name in columns) for row in prices)
    (published := tmp_path / "published.csv").write_text("\n".join([",".join(columns), *rows]))

    visit(page, f"{server.address}data")
    upload(page, *(file for file in demo_data.iterdir() if file.name != "system_imbalances.csv"))
    expect(page.get_by_text("This is not yet enough")).to_be_visible()
    expect(page.locator(".provision", has_text="system_imbalances")).to_contain_text("From: Terna")
    upload(page, published)
    expect(page.get_by_text("Nothing more is needed")).to_be_visible()

    go_to(page, "Edit")
    write_draft(page, DRAFT)
    expect(page.locator(".effect .error")).to_contain_text("Hint: add the data, or keep aggregate imbalance")
    expect(page.locator(".figure")).to_have_count(0)
    press(page, "Keep aggregate imbalance")

    (draft := tmp_path / "draft.yaml").write_text(DRAFT)
    diff = cli("diff", server.folder / "vigente-uploads", "--with", draft, "--keep", "aggregate_imbalance")
    change = next(line for line in diff.out.splitlines() if line.startswith("all")).split()[-1]
    expect(page.locator(".figure")).to_have_text(f"{change} EUR")
    expect(page.locator(".effect")).to_contain_text("cancels the scenario's change to aggregate imbalance")
    page.locator(".q-chip", has_text="Keeping").get_by_text("cancel").click()
    expect(page.get_by_role("button", name="Keep aggregate imbalance")).to_be_visible()
