"""A team that extends the road toll, and keeps its rulebook in git."""

import shutil
import subprocess
from textwrap import dedent

from support.tolls import Tolls


class Team(Tolls):
    """On 31 January and 1 February, RED drives 1 km in each hour and BLUE 2 km: 24 and 48 EUR a day."""

    def __post_init__(self):
        super().__post_init__()
        self.base, self.ours = self.folder / "rules", self.folder / "ours"
        with (self.base / "rulebook.yaml").open("a") as file:
            file.write("payments: {counterparty: the operator, member: the fleet, positive: paid}\n")
        write(self.ours / "rulebook.yaml", "format: 1\nextends: ../rules\n")
        self.trucks("A,RED,north,false,,", "C,BLUE,north,false,,")
        self.trips("2024-01-31", "2024-02-01", A=1, C=2)

    def copy(self, name="before"):
        """Keep both folders as they are now, and return the copy of the team's."""
        for folder in (self.base, self.ours):
            shutil.copytree(folder, self.folder / name / folder.name)
        return self.folder / name / "ours"

    def git(self, *arguments):
        identity = "-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"
        done = subprocess.run(
            ["git", *identity, *arguments], cwd=self.folder, check=True, capture_output=True
        )
        return done.stdout.decode()

    def commit(self):
        self.git("init", "--initial-branch=main")
        self.git("add", "--all")
        self.git("commit", "--message", "Change the rules")


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dedent(text), encoding="utf-8")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def act(folder, number, *provisions, adopted="2023-06-01", more=""):
    """Write an act. Each provision is the inside of a YAML flow mapping."""
    listed = ", ".join(f"{{{provision}}}" for provision in provisions)
    text = f"act: {number}\nadopted: {adopted}\n" + f"provisions: [{listed}]\n" * bool(listed) + more
    write(path := folder / "acts" / f"{number}.yaml", text)
    return path
