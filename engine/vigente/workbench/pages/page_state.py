"""What the pages remember while the user moves between them."""

from dataclasses import dataclass

from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.workspace import SavedDraft

NEW_DRAFT = "draft.yaml"


@dataclass
class OpenDraft:
    """The editor's content, and the file as last opened or saved."""

    name: str = NEW_DRAFT
    text: str = ""
    saved: SavedDraft | None = None

    @property
    def unsaved(self) -> bool:
        return bool(self.text.strip()) and (self.saved is None or self.saved.text != self.text)


class PageState:
    def __init__(self, session: WorkbenchSession) -> None:
        self.session = session
        self.draft = OpenDraft()
