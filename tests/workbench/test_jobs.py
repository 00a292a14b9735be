"""Cancel, and double clicks, with NiceGUI's simulated user."""

import asyncio
import threading

import pytest

pytest.importorskip("nicegui")

from nicegui import ui
from nicegui.testing import user_simulation

from vigente.workbench.pages.jobs import JobRunner


def test_one_cancel_stops_every_job_but_does_not_disown_one_that_wrote():
    go_on, started, results = threading.Event(), [], {}

    def work(name, progress):
        started.append(name)
        go_on.wait(30)
        if name != "writing":
            progress(name, 1, 2)
        return name

    async def in_turn(runner, *names):
        for name in names:
            results.setdefault(name, []).append(
                await runner.run(
                    name, lambda progress, name=name: work(name, progress), writes=name == "writing"
                )
            )

    def page():
        first, second, writer = JobRunner(), JobRunner(), JobRunner()
        ui.button("Read", on_click=lambda: in_turn(first, "first", "following"))
        ui.button("Draw", on_click=lambda: in_turn(second, "second"))
        ui.button("Write", on_click=lambda: in_turn(writer, "writing"))

    async def until(condition):
        async with asyncio.timeout(30):
            while not condition():
                await asyncio.sleep(0.01)

    async def journey():
        async with user_simulation(page) as user:
            await user.open("/")
            for name in ("Read", "Draw", "Write", "Write"):
                user.find(name).click()
            await until(lambda: len(started) == 3)
            user.find(kind=ui.button, content="Cancel").click()
            go_on.set()
            await until(lambda: sum(map(len, results.values())) == 5)
            await user.should_see("This was cancelled.")

    asyncio.run(journey())
    assert sorted(started) == ["first", "second", "writing"]
    assert results == {"first": [None], "following": [None], "second": [None], "writing": [None, "writing"]}
