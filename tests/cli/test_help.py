"""The help of every command, as a terminal of 80 columns shows it, and completion."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main
from typer.testing import CliRunner

from irex.cli import app

ROOT = typer.main.get_command(app)
# Such words carry on from the option's name, and mean nothing without it.
FRAGMENT = re.compile(r"(Of|In|Such as|Each|One for)\b")


def walk(command=ROOT, path="irex"):
    yield path, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from walk(inner, f"{path} {name}")


COMMANDS = dict(walk())
GROUPS = [path for path, command in COMMANDS.items() if hasattr(command, "commands")]


def help_of(path):
    # Click leaves two columns of the terminal free.
    shown = CliRunner().invoke(app, [*path.split()[1:], "--help"], terminal_width=78)
    assert shown.exit_code == 0, shown.output
    return shown.output


def examples_of(path):
    found = re.search(r"\n\n  Examples?:\n((?:    \S.*\n(?:     +\S.*\n)*)+)\n", help_of(path))
    assert found, f"{path} has no example on lines of its own"
    return found[1].replace("\\\n", "").splitlines()


def parse(words, command=ROOT):
    """Check a command line as Click does, but run nothing."""
    while hasattr(command, "commands"):
        command, words = command.commands[words[0]], words[1:]
    command.make_context("irex", words)


@pytest.mark.parametrize("path", COMMANDS)
def test_each_example_is_a_valid_call_of_its_command(path):
    examples = [shlex.split(line, comments=True) for line in examples_of(path)]
    assert any(words[: len(path.split())] == path.split() for words in examples)
    for program, *words in examples:
        assert program == "irex"
        parse(words)


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("record show eye.iso --jason", "NoSuchOption"),
        ("record extract eye.iso", "MissingParameter"),
        ("corpus synth eyes --subjects many", "BadParameter"),
    ],
)
def test_a_wrong_example_would_be_noticed(line, fault):
    with pytest.raises(Exception) as raised:
        parse(line.split())
    assert raised.typename == fault


@pytest.mark.parametrize("path", COMMANDS)
def test_the_help_fits_in_80_columns(path):
    assert not [line for line in help_of(path).splitlines() if len(line) > 80]


@pytest.mark.parametrize("path", GROUPS)
def test_a_list_of_commands_has_each_summary_whole(path):
    listed = dict(re.findall(r"^  (\S+) +(.*)", help_of(path).partition("Commands:")[2], re.M))
    commands = COMMANDS[path].commands
    assert listed == {name: each.help.partition("\n\n")[0] for name, each in commands.items()}


@pytest.mark.parametrize("path", COMMANDS)
def test_each_option_and_argument_is_explained(path):
    said = {
        each.name: re.sub(r"\s*\[default: .*\]$", "", each.help or "")
        for each in COMMANDS[path].params
    }
    assert not {
        name: text
        for name, text in said.items()
        if not re.fullmatch(r"[A-Z]\S* .+\.", text) or FRAGMENT.match(text)
    }


def test_the_help_of_scores_names_every_compression():
    assert {"gzip", "bzip2", "xz", "tar", "zip"} <= set(re.findall(r"\w+", help_of("irex scores")))


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("irex re", ["record", "report"]),
        ("irex corpus s", ["scan", "synth"]),
        ("irex run --dr", ["--dry-run"]),
        ("irex export results --format pa", ["parquet"]),
        ("irex run stu", []),  # Bash then offers the names of files.
    ],
)
def test_bash_completes_commands_options_and_choices(typed, offered):
    script = f"""
        eval "$(irex --show-completion)"
        COMP_WORDS=({typed}) COMP_CWORD={len(typed.split()) - 1}
        _irex_completion irex
        echo "${{COMPREPLY[@]}}"
    """
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert (sorted(done.stdout.split()), done.stderr) == (offered, "")
