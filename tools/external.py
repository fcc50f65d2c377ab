"""Installs and runs other programs for the tests, the long runs and the benchmark."""

import fcntl
import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

HOST = "127.0.0.1"
QUIET = {"DO_NOT_TRACK": "1", "NO_UPDATE_NOTIFIER": "1"}

_STEP_SECONDS = 900


class Failed(Exception):
    """A step or a check did not pass; the message says why."""


def progress(message):
    print(message, file=sys.stderr, flush=True)


def free_port():
    with socket.create_server((HOST, 0)) as listener:
        return listener.getsockname()[1]


def process_tree(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


@contextmanager
def started(command, **options):
    """Yields the process. At the end it is gone, and so are its children."""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            tree = process_tree(process) if process.poll() is None else []
            for stop in (psutil.Process.terminate, psutil.Process.kill):
                for member in tree:
                    with suppress(psutil.NoSuchProcess):
                        stop(member)
                _, tree = psutil.wait_procs(tree, 5)


def bare_environment(folder):
    """Without the caller's proxies, tracing endpoints, registry tokens or gateway settings."""
    return {"PATH": os.environ["PATH"], "HOME": str(folder), "TMPDIR": str(folder)}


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


def cached(name, wanted, install):
    """A folder outside the checkout that `install` has filled, kept while `wanted` stays."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = home / "planbridge" / name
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


def node_modules(name, packages):
    if not (shutil.which("node") and shutil.which("npm")):
        raise Failed("Node 20 or later and npm must be on the PATH.")
    manifest = json.dumps({"private": True, "dependencies": packages})

    def install(folder):
        (folder / "package.json").write_text(manifest)
        command = ["npm", "install", "--ignore-scripts", "--no-audit", "--no-fund"]
        output_of("npm install", command, folder, os.environ | QUIET)

    return cached(name, manifest, install) / "node_modules"
