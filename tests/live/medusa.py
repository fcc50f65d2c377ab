"""Installs the real Reorder and runs it on a fresh database, on loopback only."""

import json
import secrets
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import quote

import httpx

from tools.external import QUIET, Failed, bare_environment, free_port, output_of, started
from tools.postgres import postgres_server

MEDUSA_VERSION = "2.19.0"
MANIFEST = {
    "name": "planbridge-live-reorder",
    "private": True,
    "dependencies": {"@reorderjs/reorder": "1.1.0"}
    | {f"@medusajs/{name}": MEDUSA_VERSION for name in ("medusa", "framework", "cli", "admin-sdk")},
}
ADMIN_EMAIL = "admin@example.com"

_BOOT_SECONDS = 300
_PROJECT = Path(__file__).with_name("project")
"""The test shop's own code: a payment provider, and routes that control it."""


def _write_project(folder, modules, database_url, url):
    http = dict.fromkeys(("storeCors", "adminCors", "authCors"), url)
    http |= {"jwtSecret": secrets.token_hex(), "cookieSecret": secrets.token_hex()}
    config = {
        "projectConfig": {
            "databaseUrl": database_url,
            "databaseDriverOptions": {"connection": {"ssl": False}},
            "http": http,
        },
        "admin": {"disable": True},
        "plugins": [{"resolve": "@reorderjs/reorder", "options": {}}],
        "modules": [
            {
                "resolve": "@medusajs/medusa/payment",
                "options": {"providers": [{"resolve": str(folder / "cards"), "id": "test"}]},
            }
        ],
    }
    shutil.copytree(_PROJECT, folder, dirs_exist_ok=True)
    (folder / "node_modules").symlink_to(modules)
    (folder / "package.json").write_text(json.dumps(MANIFEST))
    (folder / "medusa-config.js").write_text(
        'const { defineConfig } = require("@medusajs/framework/utils")\n'
        f"module.exports = defineConfig({json.dumps(config)})\n"
    )


def _wait_until_ready(process, url, log):
    deadline = time.monotonic() + _BOOT_SECONDS
    with httpx.Client(trust_env=False) as client:
        while process.poll() is None and time.monotonic() < deadline:
            try:
                if client.get(f"{url}/health").is_success:
                    return
            except httpx.TransportError:
                pass
            time.sleep(0.5)
    raise Failed(f"Medusa did not start:\n{log.read_text(errors='replace')[-4000:]}")


@contextmanager
def running(modules):
    """Yields the server's URL and its admin's password. Leaves no process or data behind."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="reorder-")))
        postgres = stack.enter_context(postgres_server())
        socket_dir = quote(str(postgres.folder), safe="")
        port, password = free_port(), secrets.token_hex()
        url = f"http://127.0.0.1:{port}"
        _write_project(folder, modules, f"postgres://postgres@{socket_dir}/postgres", url)

        # A bare environment, so that no REDIS_URL or DATABASE_URL of the caller's is picked up.
        env = bare_environment(folder) | QUIET | {"MEDUSA_DISABLE_TELEMETRY": "true"}
        medusa = ["node", str(modules / "@medusajs/cli/cli.js")]
        print("Migrating a fresh database", flush=True)
        output_of("Migration", [*medusa, "db:migrate", "--skip-scripts"], folder, env)
        output_of(
            "Adding the admin", [*medusa, "user", "-e", ADMIN_EMAIL, "-p", password], folder, env
        )

        print(f"Starting Medusa at {url}", flush=True)
        log = folder / "server.log"
        command = [*medusa, "start", "--host", "127.0.0.1", "--port", str(port)]
        output = {"stdout": stack.enter_context(log.open("wb")), "stderr": subprocess.STDOUT}
        process = stack.enter_context(started(command, cwd=folder, env=env, **output))
        _wait_until_ready(process, url, log)
        yield url, password
