import asyncio
import io
import re
from contextlib import chdir, redirect_stdout
from subprocess import CompletedProcess

from typer.testing import CliRunner

from planbridge.cli import check
from planbridge.cli.commands import app
from planbridge.config.errors import SetupError
from tests.server.processes import write_config


async def run_command(folder, *arguments):
    """As `processes.planbridge`, but in this process, which saves a second of imports."""
    with chdir(folder):
        done = await asyncio.to_thread(CliRunner().invoke, app, arguments)
    if not isinstance(done.exception, SetupError | SystemExit | None):
        raise done.exception
    refusal = f"{done.exception}\n" if isinstance(done.exception, SetupError) else ""
    return CompletedProcess(arguments, done.exit_code, done.stdout, done.stderr + refusal)


def rows_of(text):
    """By name. A warning comes last, so it replaces the row that it is about."""
    cells = (re.split(r" {2,}", line) for line in text.splitlines())
    return {name.split()[0]: (result, detail) for name, result, detail in cells}


async def run_check(folder, database, backends=None, *, workers=1, more=""):
    """`planbridge check` in this process. `more` is added to the configuration file."""
    path = write_config(folder, database, backends)
    path.write_text(f"{path.read_text()}\n{more}")
    with redirect_stdout(io.StringIO()) as output:
        passed = await asyncio.to_thread(check.run, path, workers)
    return passed, rows_of(output.getvalue())
