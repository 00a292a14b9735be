"""What the pages remember while the user moves between them."""

from dataclasses import dataclass

from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.workspace import SavedDraft

NEW_DRAFT = "draft.yaml"


@dataclass
class OpenDraft:
    """What is in the editor, and the file that it came from or last went to."""

    name: str = NEW_DRAFT
    text: str = ""
    saved: SavedDraft | None = None

    @property
    def unsaved(self) -> bool:
        return bool(self.text.strip()) and (self.saved is None or self.saved.text != self.text)


class PageState:
    def __init__(self, desk: WorkbenchSession) -> None:
        self.desk = desk
        self.scenario = desk.first_scenario
        self.base = ""
        self.compared: list[str] = []
        self.draft = OpenDraft()
