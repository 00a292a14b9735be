"""Send a file to the browser. Nothing is written in the workspace."""

import shutil
from collections.abc import Callable
from pathlib import Path

from nicegui import ui

from vigente.runtime.progress import Progress
from vigente.runtime.scratch import ScratchFiles
from vigente.workbench.pages.frame import button
from vigente.workbench.pages.jobs import JobRunner

Writer = Callable[[Path, Progress], object]


def download_button(text: str, name: str, write: Writer, *, main: bool = False) -> ui.button:
    """Make a button for `download`. Errors are shown after it."""
    made = button(text, lambda: download(runner, name, write), main=main, icon="download")
    runner = JobRunner()
    return made


async def download(runner: JobRunner, name: str, write: Writer) -> None:
    """Have `write` make a file or a folder at the path that it is given, and send it. A folder is zipped."""
    scratch, client = ScratchFiles(), ui.context.client

    def job(progress: Progress) -> Path:
        path = scratch() / Path(name).name
        path.parent.mkdir()
        write(path, progress)
        return Path(shutil.make_archive(str(path), "zip", path)) if path.is_dir() else path

    if path := await runner.run(f"writing {name}", job):
        with client:
            ui.download.file(path, path.name)
        # The handler keeps the temporary file for as long as the page is open.
        client.on_delete(lambda: scratch)
