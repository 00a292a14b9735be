"""What the pages remember while the user moves between them."""

from vigente.workbench.state.session import WorkbenchSession


class PageState:
    def __init__(self, session: WorkbenchSession) -> None:
        self.session = session
