"""Every command and program in the manual runs, every link leads somewhere, and every code is explained."""

import re
import shlex
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
YEAR = ROOT / "docs/how-to/a-year-of-bills.md"
BLOCK = re.compile(r'^( *)```(\w*)(?: title="([^"]+)")?\n(.*?)^ *```', re.MULTILINE | re.DOTALL)
CODE = re.compile(r'\b(?:error|warning|note|Diagnostic|BadCell|found)\(\s*"([a-z]+(?:-[a-z]+)*)",')


def name(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    for indent, language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        yield language, title, re.sub(f"(?m)^{indent}", "", text)


def commands(text):
    lines = text.replace("\\\n", " ").splitlines()
    return [line for line in lines if line.startswith("vigente ")]


def is_runnable(page):
    return any(kind == "python" or (kind == "sh" and commands(text)) for kind, _, text in blocks(page))


@pytest.mark.parametrize("page", [page for page in PAGES if is_runnable(page) and page != YEAR], ids=name)
def test_its_commands_run_in_order(page, demo_data, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(demo_data.parent, "vigente-demo")
    Path("vigente-demo/next.txt").write_text(
        (demo_data.parent / "next.txt").read_text().replace(demo_data.parent.as_posix(), "vigente-demo")
    )
    follow(page, cli)


def test_a_year_of_bills_prints_the_tables_that_are_worked_out_by_hand(cli, tmp_path, monkeypatch):
    """AURORA is 1 MWh short in each hour and BOREALE 2 long, at 120 EUR. The act charges 0.10 for each."""
    monkeypatch.chdir(tmp_path)
    follow(YEAR, cli)
    # Two of AURORA's hours go from -1 MWh to -6, and to +2. Only the second is under the act.
    corrections = [(2, "positions_april.csv", -5 * 120), (3, "positions_september.csv", 3 * 120)]
    bills, causes = [], []
    for month, hours, charged in (("2024-01", 744, 12 * 24), ("2024-02", 696, 696), ("2024-03", 743, 743)):
        for brp, imbalance in (("AURORA", -1), ("BOREALE", 2)):
            corrected = (brp, month) == ("AURORA", "2024-01")
            charge = Decimal("-0.10") * (abs(imbalance) * charged + corrected)
            steps = [*corrections * corrected, (3 if month == "2024-01" else 2, "901/2024", charge)]
            billed, moved = imbalance * hours * 120, sum(step[2] for step in steps)
            bills.append(f"{brp},{month},{billed:.2f},{billed + moved:.2f},{moved:.2f}")
            causes += [f"{brp},{month},{version},{cause},{change:.2f}" for version, cause, change in steps]
    written = [Path(f"history/{table}.csv").read_text().splitlines() for table in ("adjustments", "causes")]
    assert [lines[1:] for lines in written] == [bills, causes]
    printed = re.findall(r"(?m)^\| (.*) \|$", YEAR.read_text(encoding="utf-8"))
    assert [row.replace(" | ", ",") for row in printed] == written[0] + written[1]


def follow(page, cli):
    """Write the page's files, and run its programs and commands."""
    for language, title, text in blocks(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, {})
        for line in commands(text) if language == "sh" else ():
            expected = re.search(r"# exits (\d)$", line)
            words = shlex.split(line, comments=True)[1:]
            target = words[words.index(">") + 1] if ">" in words else None
            done = cli(*(words[:-2] if target else words))
            assert done.status == (int(expected[1]) if expected else 0), f"{line}\n{done.err}"
            if target:
                Path(target).write_text(done.out, encoding="utf-8")


@pytest.mark.parametrize(
    "guide", sorted(ROOT.glob("rulesets/*/demo/next.txt")), ids=lambda path: path.parts[-3]
)
def test_what_a_demo_suggests_works(guide, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    suggested = commands(re.sub("(?m)^ +", "", cli("demo", "--rules", guide.parts[-3]).out))
    assert suggested
    for line in (line for line in suggested if not line.startswith("vigente serve")):
        done = cli(*shlex.split(line, comments=True)[1:])
        assert done.status == 0 or (done.status, line.split()[1]) == (1, "audit"), f"{line}\n{done.err}"


def test_every_link_leads_to_a_page_and_a_heading():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{name(page)} links to {path}"
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
                assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], (
                    anchor
                )


def test_every_page_can_be_reached_from_the_readme():
    index = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [
        name(page) for page in PAGES[1:] if page.parent.name != "errors" and name(page) not in index
    ] == []


def test_no_code_has_two_rows():
    entries = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs/errors").iterdir())
    codes = re.findall(r"`([a-z-]+)`", "".join(re.findall(r"(?m)^\|[^|]*", entries)))
    assert sorted({code for code in codes if codes.count(code) > 1}) == []


def test_every_code_has_an_entry():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "engine").rglob("*.py"))
    codes = {code for source in sources for code in CODE.findall(source)}
    entries = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs/errors").iterdir())
    assert len(codes) > 50
    assert sorted(code for code in codes if f"`{code}`" not in entries) == []
