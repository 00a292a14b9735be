"""A workspace of format 1, as its first release wrote it. It must open, and mean the same, for good.

One truck drives 1 km an hour on 10 January, in a file that a mapping reads, and a correction adds 10 km.
The chosen scenario has a draft that makes the toll 3 EUR/km, and a shorter period that a kept rule undoes.
"""

import shutil
from pathlib import Path

import vigente
from vigente.workbench.state.mapping_form import FileDescription
from vigente.workbench.state.session import WorkbenchSession


def test_it_opens_in_another_place_with_all_its_work(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("workspace-1"), tmp_path / "copy")
    session = WorkbenchSession([], folder)
    result = vigente.run(session.sources, **session.options(session.choice()))
    assert (session.scenario, result.table("statement")["toll_eur"].sum()) == ("Dearer", 34 * 3)
    assert [path.name for path in session.files.with_role("statement")] == ["bill.csv"]
    assert [path.name for path in session.files.removed()] == ["trucks_old.csv"]
    assert FileDescription(session, folder / "vigente-uploads" / "log.csv").preview().count == 25
    assert session.memory.notices == []
