"""What reaches a terminal, and what happens when standard output or the terminal goes away."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from vigente.cli import main as command_line
from vigente.runtime.streams import printable

posix = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full, a shell and signals")
CONTROLS = "\x1b\x07\x9b\r\u202e"


def shell(command, **options):
    line = f'exec "{sys.executable}" -m vigente {command}'
    return subprocess.run(line, shell=True, stderr=subprocess.PIPE, text=True, check=False, **options)


def unread(command, fate):
    """Runs a command whose standard output is redirected, or else a pipe that has lost its reader."""
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        return shell(f"{command} {fate}", stdout=pipe)


@posix
@pytest.mark.parametrize("fate", ["", "> /dev/full", ">&-", "2>&1", "> /dev/full 2>&-"])
@pytest.mark.thorough(keep=2)
def test_a_finding_keeps_its_status(home, fate):
    done = unread("reconcile data --statement statement.csv --out out", fate)
    assert done.returncode == 1
    assert ("out had been written" in done.stderr) == (fate in ("> /dev/full", ">&-"))
    assert not any(word in done.stderr for word in ("internal", "Traceback", "Exception", "nothing"))
    assert (home / "out/disputes.csv").is_file()


@posix
@pytest.mark.thorough
def test_every_command_that_finds_something_says_so_to_a_closed_pipe(home, cli, demo_data):
    cli("run", "data", "--out", "run")
    (home / "run/lines.csv").write_text("altered")
    draft = (home / "draft.yaml").read_text()
    (home / "faulty.yaml").write_text(draft.replace("1.00 EUR", "1.00 MWh"))
    (home / "draft.yaml").write_text(draft.replace("macrozonal_fee, from: 2025", "total, from: 2013"))
    for command in (
        f'audit "{demo_data}"',
        "replay run",
        "check --with faulty.yaml",
        "test --with draft.yaml",
    ):
        assert unread(command, "").returncode == 1, command


@posix
@pytest.mark.parametrize(
    ("command", "fate", "status"),
    [
        ("run data --table lines", "", 0),
        ("run data --table lines", "> /dev/full", 2),
        ("run data --table lines", ">&-", 2),
        ("run data --out out", "> /dev/full", 3),
        ("--version", "> /dev/full", 2),
    ],
)
@pytest.mark.thorough(keep=2)
def test_lost_output_is_an_error_unless_the_reader_left(home, command, fate, status):
    done = unread(command, fate)
    assert done.returncode == status
    assert ("cannot write to standard output" in done.stderr) == bool(status)
    assert (home / "out/run.json").is_file() == (status == 3)


def signalled(name, hook, before=""):
    """Stores a run, and sends the signal to that process as it calls `hook`."""
    module, _, function = hook.rpartition(".")
    script = f"""
import signal, sys, {module} as module
import vigente.export.terminal as terminal
from vigente.cli.main import main
terminal._LOG_INTERVAL = 10**6  # no progress lines on a busy machine
{before}
original = module.{function}
module.{function} = lambda *given: (signal.raise_signal(signal.{name}), original(*given))[1]
sys.exit(main(["run", "data", "--out", "out"]))
"""
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)


@posix
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
@pytest.mark.thorough(keep=1)
def test_a_signal_leaves_no_partial_folder(home, name):
    before = set(home.iterdir())
    heard = f"signal.signal(signal.{name}, signal.SIG_DFL)"
    done = signalled(name, "vigente.store.storing.store_rules", heard)
    assert (done.returncode, done.stderr) == (130, "stopped; nothing was written\n")
    assert set(home.iterdir()) == before


@posix
@pytest.mark.thorough
def test_a_signal_after_the_swap_says_what_was_written(home):
    assert (
        signalled("SIGTERM", "vigente.commands.run.cli.print_result").stderr
        == "stopped; out had been written in full\n"
    )


@posix
@pytest.mark.thorough
def test_a_run_under_nohup_goes_on(home):
    ignored = "signal.signal(signal.SIGHUP, signal.SIG_IGN)"
    assert signalled("SIGHUP", "vigente.store.storing.store_rules", ignored).returncode == 0
    assert (home / "out/run.json").is_file()


def test_the_callers_signal_handlers_are_put_back(cli):
    before = signal.getsignal(signal.SIGTERM)
    cli("rules", "total")
    assert signal.getsignal(signal.SIGTERM) == before


def test_no_control_character_of_an_act_or_a_name_is_printed(home, cli):
    draft = home / "draft.yaml"
    draft.write_text(draft.read_text().replace("A flat fee", r"fee\e[2J\a\x9b\r\u202e"))
    for command in (
        "rules macrozonal_fee --with draft.yaml",
        "rules --on 2025-02-03 --with draft.yaml",
        "rules --on 2025-02-03 --vs 2024-02-03 --with draft.yaml",
        "explain data --with draft.yaml --unit MILL --at 2025-02-03T10:00",
        "run fee\x1b[2J.csv",
        "approve draft.yaml --by fee\x1b[2J",
    ):
        _, out, err = cli(*command.split())
        assert not set(CONTROLS) & set(out + err), command
        assert "fee?[2J" in out + err or command.startswith("approve"), command


def test_a_usage_error_is_escaped_too(cli, capfd):
    with pytest.raises(SystemExit, match="2"):
        cli("check", "\x1b[2J")
    assert "arguments: ?[2J" in capfd.readouterr().err


def test_ordinary_text_is_left_alone():
    text = "Società\u00a0€ 5\u202f000\t東京\n"
    assert printable(text) == text


@posix
@pytest.mark.thorough
def test_csv_is_escaped_for_a_terminal_and_exact_for_a_file(home, cli):
    units = home / "data/units.csv"
    units.write_text(units.read_text().replace(",B,", ",B\x1b[2J,"))
    assert "B\x1b[2J" in cli("run", "data", "--table", "statement").out
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb", 0) as shown, os.fdopen(terminal, "wb") as attached:
        assert shell("run data --table statement", stdout=attached).returncode == 0
        assert b"B?[2J" in shown.read(4096)


@pytest.mark.parametrize(("command", "tuned"), [("run", True), ("serve", False)])
def test_only_batch_commands_tune_the_process(monkeypatch, command, tuned):
    calls = []
    monkeypatch.setattr(command_line, "tune", lambda: calls.append(command))
    monkeypatch.setattr(sys, "argv", ["vigente", command, "--help"])
    with pytest.raises(SystemExit, match="0"):
        command_line.main()
    assert bool(calls) == tuned
