"""`--force` replaces what vigente wrote, and nothing else."""

import shutil
from pathlib import Path

import openpyxl
import pytest

import vigente
from vigente.export.manifest import MANIFEST
from vigente.runtime.atomic import atomic_directory

# Each command, with the folder that it writes and one of the files in it.
COMMANDS = {
    "run": ("run data --archive --out out", "out", "lines.csv"),
    "diff": ("diff data --with draft.yaml --out out", "out", "totals_by_brp.csv"),
    "reconcile": ("reconcile data --statement statement.csv --out out", "out", "disputes.csv"),
    "audit": ("audit data --out out", "out", "audit.csv"),
    "report": ("report data --out out.html", "out-tables", "costs.csv"),
}
EXPLAIN = ["explain", "data", "--unit", "MILL", "--at", "2025-02-03T10:00"]


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def as_the_first_release_wrote(folder):
    """Remove the manifest, and the files that only later releases write."""
    later = (MANIFEST, "causes_split.csv", "audit.xlsx", "dispute.html", "subtotals.csv", "statement.csv")
    for path in list(folder.rglob("*")) if (folder / MANIFEST).exists() else ():
        if path.name in later:
            path.unlink()


@pytest.fixture
def refused(cli, home):
    """Runs a command that must be refused and change nothing, and gives its message."""

    def call(*arguments):
        before = contents(home)
        status, _, err = cli(*arguments)
        assert (status, "error[output-exists]" in err) == (2, True), err
        assert contents(home) == before
        return err

    return call


@pytest.fixture(params=COMMANDS)
def written(request, cli, home):
    command, folder, file = COMMANDS[request.param]
    assert cli(*command.split()).status in (0, 1)
    return command.split(), home / folder, home / folder / file


@pytest.mark.parametrize("manifest", ["listed", "as the first release wrote it"])
@pytest.mark.thorough(keep=1)
def test_force_replaces_our_files_and_no_others(written, manifest, cli, refused):
    command, folder, file = written
    if manifest != "listed":
        as_the_first_release_wrote(folder)
    assert "--force" in refused(*command)
    for name in ("notes.txt", ".notes", "breaches_mine.csv", "compared_mine.csv", f"{file.stem}_old.csv"):
        shutil.copy(file, folder / name)
        assert name in refused(*command, "--force")
        (folder / name).unlink()
    (folder / "sent").mkdir()
    shutil.copy(file, folder / "sent")
    assert "holds sent," in refused(*command, "--force")
    shutil.rmtree(folder / "sent")
    (folder / ".DS_Store").write_text("icons")
    before = file.stat().st_ino
    assert cli(*command, "--force").status in (0, 1)
    assert file.stat().st_ino != before
    assert not list(folder.parent.glob(".*"))


def test_an_edited_result_is_kept(written, refused):
    command, _, file = written
    file.write_text(file.read_text() + "checked on Monday\n")
    assert f"{file.name}, edited" in refused(*command, "--force")


def test_a_folder_of_the_users_with_a_file_named_as_ours_is_kept(home, refused):
    for command, folder, _ in COMMANDS.values():
        for name in (
            "run.json",
            "diff.html",
            "reconciliation.xlsx",
            "audit.csv",
            "distribution.csv",
            MANIFEST,
        ):
            (home / folder).mkdir()
            (home / folder / name).write_text("mine")
            refused(*command.split(), "--force")
            shutil.rmtree(home / folder)


def test_results_of_another_kind_are_kept(home, cli, refused):
    cli("run", "data", "--out", "out")
    assert "an earlier stored run" in refused("diff", "--base", "out", "--out", "out", "--force")
    refused("init", "out")


def test_a_file_deep_in_our_own_subfolder_is_kept(home, cli, refused):
    cli("run", "data", "--archive", "--out", "out")
    (home / "out/inputs/data-1/late.csv").write_text("mine")
    assert "inputs/data-1/late.csv" in refused("run", "data", "--out", "out", "--force")


def test_a_diff_of_several_scenarios_without_a_manifest(home, cli, refused):
    command = ["diff", "data", "--scenario", "single-price", "--scenario", "macrozonal-fee", "--out", "out"]
    assert cli(*command).status == 0
    as_the_first_release_wrote(home / "out")
    (home / "out/single-price/mine.csv").write_text("mine")
    assert "holds single-price/mine.csv, which" in refused(*command, "--force")
    (home / "out/single-price/mine.csv").unlink()
    assert cli(*command, "--force").status == 0


def test_a_workbook_saved_again_is_kept_without_a_manifest(home, cli, refused):
    command = COMMANDS["reconcile"][0].split()
    cli(*command)
    as_the_first_release_wrote(home / "out")
    openpyxl.load_workbook("out/reconciliation.xlsx").save("out/reconciliation.xlsx")
    assert "reconciliation.xlsx, edited" in refused(*command, "--force")


def test_a_result_that_is_now_an_input_is_kept(home, cli, refused):
    cli(*COMMANDS["reconcile"][0].split())
    again = ("reconcile", "data", "--statement", "data/../out/disputes.csv", "--out", "out", "--force")
    assert "would delete the input" in refused(*again)
    cli("run", "data", "--with", "draft.yaml", "--out", "run")
    again = ("run", "data", "--with", "run/rules/drafts/1-draft.yaml", "--out", "run", "--force")
    assert "would delete the input" in refused(*again)


def test_a_folder_may_be_named_after_its_scenario(home, cli):
    command = ("diff", "data", "--scenario", "single-price", "--out", "single-price", "--force")
    assert [cli(*command).status, cli(*command).status] == [0, 0]


@pytest.mark.parametrize("earlier", [True, False])
@pytest.mark.parametrize("name", COMMANDS)
def test_a_file_saved_while_the_command_works_is_kept(home, name, earlier):
    folder = home / COMMANDS[name][1]
    options = {"out": "out.html" if name == "report" else "out", "force": True}
    options |= {"statement": "statement.csv"} if name == "reconcile" else {}
    if earlier:
        getattr(vigente, name)("data", **options)
    before = contents(home)

    def save(*_):
        folder.mkdir(exist_ok=True)
        (folder / "letter.txt").write_bytes(b"mine")

    with pytest.raises(vigente.VigenteError, match="output-exists"):
        getattr(vigente, name)("data", progress=save, **options)
    assert contents(home) == before | {folder: False, folder / "letter.txt": b"mine"}


def test_a_file_saved_after_the_last_check_is_kept(tmp_path):
    target = tmp_path / "out"
    target.mkdir()
    with (
        pytest.raises(vigente.VigenteError, match="changed while"),
        atomic_directory(target, (target / "late.txt").touch) as staging,
    ):
        (staging / "new.csv").touch()
    assert contents(tmp_path) == {target: False, target / "late.txt": b""}


def test_the_working_folder_is_never_replaced(home, cli, refused, monkeypatch):
    cli("audit", "data", "--out", "out")
    monkeypatch.chdir("out")
    assert "working folder" in refused("audit", "../data", "--out", ".", "--force")


@pytest.mark.parametrize("name", ["why.html", "why.json", "why.txt"])
@pytest.mark.thorough(keep=1)
def test_an_explanation_replaces_only_an_explanation(home, cli, refused, name):
    assert cli(*EXPLAIN, "--rule", "imbalance_price", "--out", name).status == 0
    first = (home / name).read_bytes()
    assert "--force" in refused(*EXPLAIN, "--out", name)
    assert cli(*EXPLAIN, "--out", name, "--force").status == 0
    assert (home / name).read_bytes() != first
    (home / name).write_text("my own answer")
    refused(*EXPLAIN, "--out", name, "--force")


def test_a_report_keeps_a_page_of_the_users(home, refused):
    (home / "index.html").write_text("<html>mine</html>")
    refused("report", "data", "--out", "index.html", "--force")


@pytest.mark.thorough
def test_the_write_methods_have_the_same_guard(home):
    writers = {
        "diff": vigente.diff("data", with_="draft.yaml").write,
        "reconciled": vigente.reconcile("data", statement="statement.csv").write,
        "why.txt": vigente.explain("data", unit="MILL", at="2025-02-03T10:00").write,
        "run.xlsx": vigente.run("data").write_workbook,
    }
    for name, write in writers.items():
        write(name)
        with pytest.raises(vigente.VigenteError, match="output-exists"):
            write(name, force=False)
        write(name, force=True)
        mine = home / name / "mine.txt" if (home / name).is_dir() else home / name
        mine.write_text("mine")
        with pytest.raises(vigente.VigenteError, match="output-exists"):
            write(name, force=True)
        assert mine.read_text() == "mine"


@pytest.mark.parametrize("name", ["why.txt", "why.json", "why.html", "run.xlsx"])
def test_a_program_may_write_its_own_file_again(home, name):
    explained = vigente.explain("data", unit="MILL", at="2025-02-03T10:00")
    write = vigente.run("data").write_workbook if name == "run.xlsx" else explained.write
    write(name)
    first = (home / name).read_bytes()
    write(name)
    assert (home / name).read_bytes() == first
    (home / name).write_text("mine")
    with pytest.raises(vigente.VigenteError, match="output-exists"):
        write(name)
    assert (home / name).read_text() == "mine"


@pytest.mark.parametrize("manifest", [True, False])
def test_a_demo_is_restored_but_added_files_are_kept(home, cli, refused, manifest):
    command = ("demo", "demo", "--rules", "eu-imbalance")
    cli(*command)
    if not manifest:
        (home / "demo" / MANIFEST).unlink()
    file = next((home / "demo/data").iterdir())
    original = file.read_bytes()
    file.write_text("spoilt")
    assert "--force" in refused(*command)
    (home / "demo/draft.yaml").write_text("mine, though other demos have one")
    assert "draft.yaml" in refused(*command, "--force")
    (home / "demo/draft.yaml").unlink()
    assert cli(*command, "--force").status == 0
    assert file.read_bytes() == original
