"""What a user does in the pages."""

import re


def visit(page, address):
    page.goto(address)
    page.wait_for_function("window.did_handshake === true")


def go_to(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name, exact=True).click()
    page.wait_for_url(re.compile(rf"/{name.lower()}(\?|$)"))
    page.wait_for_function("window.did_handshake === true")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def write_draft(page, text):
    page.locator(".cm-content").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(text)


def retype_last_word(page, line, old, new):
    page.locator(".cm-line", has_text=line).click(position={"x": 4, "y": 4})
    page.keyboard.press("End")
    for _ in old:
        page.keyboard.press("Backspace")
    page.keyboard.type(new)


def save_as(page, name):
    page.get_by_label("File", exact=True).fill(name)
    press(page, "Save")


def upload(page, *files):
    page.locator("input[type=file]").set_input_files(files)


def cells(table):
    """The rows of a table that is in sight, each as its words."""
    table.locator("tbody td").first.wait_for()
    return [row.split() for row in table.locator("tbody tr").all_inner_texts()]


def choose(page, label, option):
    page.locator(".q-select", has=page.get_by_label(label, exact=True)).click()
    page.get_by_role("option", name=option, exact=True).click()
    page.get_by_role("listbox").wait_for(state="hidden")


def downloaded(page, name, folder):
    with page.expect_download() as download:
        press(page, name)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path
