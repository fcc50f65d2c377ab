"""The clients, at pinned versions, installed outside the checkout and kept between runs."""

import fcntl
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.bench.processes import progress, started

NPM = {
    "@apollo/client": "4.3.8",
    # Later major versions of the generator need Node 22.
    "@graphql-codegen/cli": "6.3.1",
    "@graphql-codegen/typed-document-node": "6.1.8",
    "@graphql-codegen/typescript": "5.0.10",
    "@graphql-codegen/typescript-operations": "5.1.0",
    "@graphql-typed-document-node/core": "3.2.0",
    "graphql": "16.15.0",
    "graphql-http": "1.23.1",
    "rxjs": "7.8.2",
    "typescript": "5.9.3",
}
GQL = "gql[httpx]==4.4.0"

_STEP_SECONDS = 600


class Failed(Exception):
    """A step or a check did not pass; the message says why."""


def output_of(name, command, folder, env):
    """Runs a command to its end, and returns what it printed."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with started(command, cwd=folder, env=env, **pipes) as process:
        try:
            output, errors = process.communicate(timeout=_STEP_SECONDS)
        except subprocess.TimeoutExpired:
            raise Failed(f"{name} did not end in {_STEP_SECONDS} seconds.") from None
    if process.returncode:
        raise Failed(f"{name} did not succeed:\n{(output + errors)[-4000:]}")
    return output


def node_modules():
    if not (shutil.which("node") and shutil.which("npm")):
        raise Failed("Node 20 or later and npm must be on the PATH.")

    def install(folder):
        (folder / "package.json").write_text(json.dumps({"private": True, "dependencies": NPM}))
        command = ["npm", "install", "--ignore-scripts", "--no-audit", "--no-fund"]
        output_of("npm install", command, folder, os.environ)

    return _cached("npm", json.dumps(NPM), install) / "node_modules"


def gql_python():
    """An environment of its own: a merchant's server shares no package with the gateway."""

    def install(folder):
        output_of("venv", [sys.executable, "-m", "venv", folder], folder, os.environ)
        command = [folder / "bin/python", "-m", "pip", "install", "--only-binary", ":all:", GQL]
        output_of("pip install", command, folder, os.environ)

    return _cached("gql", f"{GQL} on {sys.version}", install) / "bin/python"


def _cached(name, wanted, install):
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = home / "planbridge/clients" / name
    folder.parent.mkdir(parents=True, exist_ok=True)
    # Written last, so that a broken-off install is never reused.
    stamp = folder / ".installed"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not stamp.exists() or stamp.read_text() != wanted:
            progress(f"Installing into {folder}")
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            install(folder)
            stamp.write_text(wanted)
    return folder
