import pytest

from vigente import VigenteError
from vigente.shipped import RULESETS
from vigente.workbench.state.workspace import Workspace

ACT = "act: draft\n"


@pytest.fixture
def workspace(tmp_path):
    (tmp_path / "mine").mkdir()
    return Workspace(tmp_path / "mine")


def refusal(action, *arguments):
    with pytest.raises(VigenteError) as fault:
        action(*arguments)
    return fault.value.diagnostics[0].code


def receive(workspace, name, content):
    with workspace.staging_upload() as staging:
        staging.write_text(content)
        return workspace.store_upload(staging, name).relative_to(workspace.folder).as_posix()


@pytest.mark.parametrize(
    "name", ["", "..", "../a.yaml", "a/../../a.yaml", "..\\a.yaml", "C:a.yaml", ".a.yaml", "a\0.yaml"]
)
def test_no_name_leads_out_of_the_folder(workspace, tmp_path, name):
    assert refusal(workspace.save, name, ACT, None) == "outside-folder"
    assert refusal(workspace.open, name) == "outside-folder"
    assert refusal(receive, workspace, name, "") == "outside-folder"
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_no_link_leads_out_of_the_folder(workspace, tmp_path):
    (tmp_path / "theirs.yaml").write_text(ACT)
    try:
        (workspace.folder / "link.yaml").symlink_to(tmp_path / "theirs.yaml")
        (workspace.folder / "up").symlink_to(tmp_path, target_is_directory=True)
    except OSError:
        pytest.skip("this system does not allow links")
    assert workspace.drafts() == []
    assert refusal(workspace.open, "link.yaml") == "outside-folder"
    assert refusal(workspace.save, "up/new.yaml", ACT, None) == "outside-folder"


def test_nothing_is_written_into_the_package():
    assert (
        refusal(Workspace(RULESETS.parent).writable, "rulesets/it-imbalance/acts/a.yaml") == "outside-folder"
    )


def test_a_file_is_replaced_only_by_one_who_has_seen_it_as_it_is(workspace):
    first = workspace.save("a.yaml", ACT, None)
    assert refusal(workspace.save, "a.yaml", "other", None) == "file-changed"
    assert refusal(workspace.save, "a.yaml", "other", workspace.save("b.yaml", ACT, None)) == "file-changed"
    second = workspace.save("a.yaml", f"{ACT}# more\n", first)
    assert refusal(workspace.save, "a.yaml", "other", first) == "file-changed"
    assert workspace.open("a.yaml") == second
    assert sorted(path.name for path in workspace.folder.iterdir()) == ["a.yaml", "b.yaml"]


def test_an_upload_keeps_its_name_and_replaces_nothing(workspace):
    places = [receive(workspace, "units.csv", content) for content in ("one", "two", "one")]
    assert places == ["vigente-uploads/units.csv", "vigente-uploads/2/units.csv", "vigente-uploads/units.csv"]
    assert [(workspace.folder / place).read_text() for place in places] == ["one", "two", "one"]
