"""A folder of our own results, given as data, is named for what it is."""

import shlex
import shutil

import pytest

EXPLAIN = ("--unit", "MILL", "--at", "2025-02-03T10:00")
MAPPING = """\
format: 1
table: positions
files: meters.csv
columns: {unit: plant, start: start, minutes: minutes, programme_mwh: programme_mwh, metered_mwh: metered_mwh}
"""


@pytest.mark.parametrize(
    ("command", "folder", "kind"),
    [
        ("diff data --with draft.yaml --out out", "out", "diff"),
        ("reconcile data --statement statement.csv --out out", "out", "reconciliation"),
        ("audit data --out out", "out", "audit"),
        ("report data --out out.html", "out-tables", "report"),
    ],
)
@pytest.mark.thorough(keep=2)
def test_a_folder_of_results_is_refused_by_name(home, cli, command, folder, kind):
    cli(*command.split())
    for outcome in (cli("explain", folder, *EXPLAIN), cli("run", folder), cli("audit", "data", folder)):
        assert outcome.status == 2
        assert f"{folder} holds the results of vigente's {kind}" in outcome.err
        assert "download" not in outcome.err
    assert f"results of vigente's {kind}" in cli("inspect", folder).out


def test_our_own_page_among_the_data_is_no_failed_download(home, cli):
    cli("explain", "data", *EXPLAIN, "--out", "data/why.html")
    status, _, err = cli("explain", "data", *EXPLAIN, "--out", "data/why.html", "--force")
    assert (status, "a page that vigente wrote" in err, "download" in err) == (0, True, False)


@pytest.mark.parametrize(("archive", "given"), [(True, "my run"), (True, "my run/inputs"), (False, "my run")])
@pytest.mark.thorough(keep=1)
def test_the_hint_for_a_stored_run_works_as_typed(home, cli, archive, given):
    header, first, *rest = (home / "data/positions.csv").read_text().splitlines()
    (home / "data/positions.csv").unlink()
    for name, lines in {
        "own/meters.csv": [header.replace("unit", "plant"), first, *rest],
        "late/positions.csv": [header, first.replace(",5,8", ",5,9")],
    }.items():
        (home / name).parent.mkdir()
        (home / name).write_text("\n".join(lines))
    (home / "own/positions.csv").write_text("not given, and not readable")
    (home / "map.yaml").write_text(MAPPING)
    data = ("data", "own/meters.csv", "--map", "map.yaml", "--correct", "late")
    stored = cli("run", *data, "--out", "my run", *["--archive"] * archive)
    assert stored.status == 0, stored.err
    for name in ("data", "own", "late") if archive else ():
        shutil.rmtree(home / name)
    assert "the run was made from" in cli("inspect", given).out
    status, _, err = cli("run", given)
    assert status == 2
    typed = shlex.split(err.partition("was made from: ")[2].replace("\\", "/"))
    # 95 quarter-hours of 3 MWh and one of 4, at 40 EUR/MWh.
    assert "11,560.00" in cli("run", *typed).out
