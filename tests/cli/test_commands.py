import asyncio
import signal
import socket
import stat
import tomllib
from importlib.metadata import version

import pytest

from planbridge.api.schema import sdl
from planbridge.config.load import load
from tests.cli.support import run_command
from tests.server.processes import COMMAND, planbridge


async def test_version(tmp_path):
    assert (
        await planbridge(tmp_path, "--version")
    ).stdout == f"planbridge {version('planbridge')}\n"


async def test_schema_prints_the_sdl_and_nothing_else(tmp_path):
    done = await planbridge(tmp_path, "schema")
    assert (done.stdout, done.stderr) == (sdl(), "")


async def test_init_writes_a_working_configuration_with_fresh_private_secrets(tmp_path):
    secrets = set()
    for folder in (tmp_path / "a", tmp_path / "b"):
        folder.mkdir()
        done = await run_command(folder, "init")
        config = load(folder / "planbridge.toml", {})
        made = {s.secret.get_secret_value() for s in (*config.api_keys, config.customer_tokens)}
        shown = done.stdout + (folder / "planbridge.toml").read_text()
        assert not any(secret in shown for secret in made)
        assert stat.S_IMODE((folder / ".env").stat().st_mode) == 0o600
        secrets |= made
    assert len(secrets) == 4


@pytest.mark.parametrize("name", ["planbridge.toml", ".env"])
async def test_init_changes_nothing_if_either_file_exists(tmp_path, name):
    (tmp_path / name).write_text("mine")
    done = await run_command(tmp_path, "init")
    assert done.returncode == 1
    assert done.stderr.startswith(f"{name} already exists")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


async def test_sandbox_prints_a_configuration_that_reaches_all_five(tmp_path, new_sqlite):
    pipes = {"stdout": asyncio.subprocess.PIPE, "stderr": asyncio.subprocess.PIPE}
    sandbox = await asyncio.create_subprocess_exec(*COMMAND, "sandbox", "--port", "0", **pipes)
    try:
        printed = (await sandbox.stdout.readuntil(b"Ctrl-C")).decode()
        (tmp_path / "planbridge.toml").write_text(f'database = "{new_sqlite()}"\n{printed}')
        done = await planbridge(tmp_path, "check")
    finally:
        sandbox.send_signal(signal.SIGINT)
        _, complaints = await sandbox.communicate()
    kinds = list(tomllib.loads(printed)["backends"])
    assert kinds == ["supercycle", "confio", "reorder", "appstle", "fluid"]
    assert [row.split()[:3] for row in done.stdout.splitlines()[2:]] == [
        [kind, f"({kind})", "ok"] for kind in kinds
    ], done.stdout + done.stderr
    assert (done.returncode, complaints) == (0, b"")


@pytest.mark.parametrize("command", ["sandbox", "demo"])
async def test_a_port_in_use_is_one_line(tmp_path, command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = await planbridge(tmp_path, command, "--port", taken.getsockname()[1])
    [line] = done.stderr.splitlines()
    assert (done.returncode, "is in use" in line) == (1, True)
