"""Hive Gateway over GraphQL Mesh's OpenAPI handler, installed outside the checkout."""

import fcntl
import json
import os
import shutil
import subprocess
from pathlib import Path

from tests.bench.processes import (
    HOST,
    BenchError,
    bare_environment,
    free_port,
    progress,
    serving,
    started,
)
from tests.bench.vendor import HEADERS

PACKAGES = {
    "@graphql-hive/gateway": "2.15.2",
    "@graphql-mesh/compose-cli": "1.8.2",
    "@graphql-mesh/transport-rest": "0.12.2",
    "@omnigraph/openapi": "0.112.4",
    "graphql": "16.15.0",
}
MODES = {"Hive": (), "Hive --jit": ("--jit",)}

# Usage reports and tracing stay off, since each needs a token or an endpoint and gets none.
_QUIET = {"DO_NOT_TRACK": "1", "NO_UPDATE_NOTIFIER": "1", "OTEL_SDK_DISABLED": "true"}
_STEP_SECONDS = 900


def install():
    """Returns the `node_modules` folder, which is kept between runs."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "planbridge/hive"
    cache.mkdir(parents=True, exist_ok=True)
    manifest = json.dumps({"private": True, "dependencies": PACKAGES}, indent=2)
    # Written last, so that a broken-off install is never reused.
    stamp = cache / "node_modules/.installed"
    with (cache / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not stamp.exists() or stamp.read_text() != manifest:
            progress(f"Installing Hive Gateway into {cache}")
            (cache / "package.json").write_text(manifest)
            command = ["npm", "install", "--ignore-scripts", "--no-audit", "--no-fund"]
            _step("npm install", command, cache, os.environ | _QUIET)
            stamp.write_text(manifest)
    return cache / "node_modules"


def compose(modules, vendor, folder):
    """Returns a project folder with the supergraph for this vendor."""
    project = Path(shutil.copytree(Path(__file__).with_name("mesh"), folder / "hive"))
    (project / "node_modules").symlink_to(modules)
    env = {
        "VENDOR_URL": vendor.server.url,
        "VENDOR_HEADERS": json.dumps(HEADERS["fluid"] | HEADERS["reorder"]),
    }
    command = ["node", modules / ".bin/mesh-compose", "-c", "mesh.config.mjs"]
    command += ["-o", "supergraph.graphql"]
    _step("mesh-compose", command, project, bare_environment(project) | _QUIET | env)
    return project


def gateway(project, mode, *, deduplicate):
    port = free_port()
    command = ["node", "node_modules/.bin/hive-gateway", "supergraph", "supergraph.graphql"]
    command += ["--host", HOST, "--port", str(port), "--fork", "1", "--disable-websockets"]
    command += ["--config-path", "gateway.config.mjs", *MODES[mode]]
    env = _QUIET | {"NODE_ENV": "production"} | ({"DEDUPLICATE": "1"} if deduplicate else {})
    return serving(mode, command, port, "/readiness", project, env=env)


def _step(name, command, folder, env):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "cwd": folder, "env": env}
    with started(command, **options) as process:
        try:
            output, _ = process.communicate(timeout=_STEP_SECONDS)
        except subprocess.TimeoutExpired:
            raise BenchError(f"{name} did not end in {_STEP_SECONDS} seconds.") from None
    if process.returncode:
        raise BenchError(f"{name} did not succeed:\n{output.decode(errors='replace')[-4000:]}")
