"""A tab with no browser, in which pages are used through NiceGUI's simulated user."""

import asyncio
import re
from urllib.parse import urlencode

from nicegui import ui
from nicegui.testing import UserInteraction, user_simulation

from vigente.workbench.pages.home import HomePage
from vigente.workbench.server import _PAGES

PAGES = {"": HomePage, **{name.lower(): page for name, page in _PAGES.items()}}
PATIENCE_SECONDS = 120
# Where a rule's name or a formula is shown as such.
CODE = {"name", "formula", "quoted", "code"}
# A flag, or a name that is not part of a path, of a formula in backticks, or in brackets after its title.
JARGON = re.compile(r"(?<!\w)--[a-z]\S*|(?<![\w./-])(?:[a-z]+(?:_[a-z]+)+|hgv|brp)(?![\w/]|\.\w|-\d+\.)")
ALLOWED = re.compile(r"`[^`]*`|(?<=\w) \(\w+\)$")


def jargon(texts):
    return sorted(text for text in texts if JARGON.search(ALLOWED.sub("", text)))


def page_texts(page):
    """The texts of an HTML page, but for its formulas."""
    shown = re.sub(r"(?s)<(script|style|pre|code)\b.*?</\1>", "", page)
    return [text.strip() for text in re.split(r"<[^>]*>", shown)]


def simulate(session, journey):
    """Run an async function of a `Tab`, and return all the words that it had in sight."""

    def root():
        PAGES[ui.context.client.request.url.path.strip("/")](session)

    async def run():
        async with user_simulation(root) as user:
            await journey(tab := Tab(user))
            return tab.seen

    return asyncio.run(run())


class Tab:
    def __init__(self, user):
        self.user, self.seen = user, set()

    async def open(self, page, **query):
        await self.user.open(f"/{page}?{urlencode(query)}")

    def all(self, kind=ui.element, within=""):
        """The elements in sight, perhaps only those below one that has a class."""
        return [
            element
            for element in in_sight(self.user.client.layout)
            if isinstance(element, kind)
            and (not within or any(within in a.classes for a in element.ancestors()))
        ]

    def words(self, within=""):
        return [
            text for each in self.all(within=within) if CODE.isdisjoint(each.classes) for text in texts(each)
        ]

    async def until(self, find):
        for _ in range(PATIENCE_SECONDS * 50):
            if found := find():
                self.seen.update(self.words())
                return found
            await asyncio.sleep(0.02)
        raise AssertionError("\n".join(self.words()))

    async def see(self, text, within=""):
        await self.until(lambda: any(text in words for words in self.words(within)))

    async def press(self, text):
        found = await self.until(lambda: [b for b in self.all(ui.button) if b.text == text and b.enabled])
        self.trigger(found[-1], "click")

    async def field(self, label):
        return (await self.until(lambda: [each for each in self.all() if each.props.get("label") == label]))[
            -1
        ]

    async def fill(self, label, value):
        self.set(await self.field(label), value)

    async def pick(self, within, column, row=0):
        """Click a cell of the grid."""
        (grid,) = await self.until(lambda: [grid for grid in self.all(ui.table, within) if grid.rows])
        self.trigger(grid, "pick", [grid.rows[row]["number"], column])

    def set(self, field, value):
        with self.user.client:
            field.value = value

    def trigger(self, element, event, arguments=None):
        UserInteraction(self.user, {element}, None).trigger(event, arguments)


def in_sight(element):
    if element.visible and not (isinstance(element, ui.dialog) and not element.value):
        yield element
        for child in element:
            yield from in_sight(child)


def texts(element):
    found = [getattr(element, "text", ""), *map(element.props.get, ("label", "placeholder"))]
    if isinstance(element, ui.select | ui.toggle):
        found += element.options.values()
    if isinstance(element, ui.table):
        found += [column["label"] for column in element.columns]
        found += [row[column["field"]] for row in element.rows for column in element.columns]
    if isinstance(element, ui.echart) and isinstance(axes := element.options["yAxis"], list):
        found += axes[0]["data"]
    return filter(None, found)
