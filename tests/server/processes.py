"""Real `planbridge` processes, for tests."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from itertools import count

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from planbridge.testing.gateway import WRITE_KEY

COMMAND = [sys.executable, "-m", "planbridge"]
PATIENCE_SECONDS = 90
PLANS = "{ subscriptionPlans { nodes { name } } }"
CREATE = """mutation($name: String!, $key: String) {
  subscriptionPlanCreate(
    input: {name: $name, options: [{billingInterval: {count: 1, unit: MONTH}}]}
    idempotencyKey: $key
  ) { plan { id externalId } userErrors { code message } }
}"""

_numbers = count()


def environment(**variables):
    """Without the developer's own settings, which could send traces to their collector."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("OTEL_", "PLANBRIDGE_"))}
    return kept | variables


def write_config(folder, database, backends=None, **server):
    tables = {"server": server} | {f"backends.{k}": v for k, v in (backends or {}).items()}
    lines = [f"database = {json.dumps(database)}", "[[api_keys]]", 'name = "writer"']
    lines += [f'secret = "{WRITE_KEY}"', 'scopes = ["write"]']
    for name, table in tables.items():
        lines += [f"[{name}]", *(f"{key} = {json.dumps(value)}" for key, value in table.items())]
    path = folder / "planbridge.toml"
    path.write_text("\n".join(lines))
    return path


async def planbridge(folder, *arguments):
    """Runs a command to its end, while the test's simulators go on answering."""
    return await asyncio.to_thread(
        subprocess.run,
        [*COMMAND, *map(str, arguments)],
        cwd=folder,
        env=environment(),
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )


async def until(condition):
    async with asyncio.timeout(PATIENCE_SECONDS):
        while True:
            value = condition()
            if value := await value if asyncio.iscoroutine(value) else value:
                return value
            await asyncio.sleep(0.03)


def samples(text, name):
    """A metric's values, by its labels' values in the order of the labels' names."""
    return {
        tuple(value for _, value in sorted(sample.labels.items())): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
        if sample.name == name
    }


@dataclass
class Served:
    process: subprocess.Popen
    output: os.PathLike
    http: httpx.AsyncClient

    def events(self, event=None):
        """Fails on any line, of either stream, that is not JSON."""
        lines = [json.loads(line) for line in self.output.read_bytes().split(b"\n")[:-1]]
        return [line for line in lines if event in (None, line["event"])]

    async def listening(self):
        def announced():
            assert self.process.poll() is None, self.output.read_text()
            return self.events("listening")

        [line] = await until(announced)
        self.http.base_url = line["url"]
        return self

    def workers(self):
        children = psutil.Process(self.process.pid).children()
        return [child for child in children if "--multiprocessing-fork" in child.cmdline()]

    async def execute(self, query, headers=None, **variables):
        headers = {"authorization": f"Bearer {WRITE_KEY}", **(headers or {})}
        body = {"query": query, "variables": variables}
        return (await self.http.post("/graphql", json=body, headers=headers)).json()

    async def status(self, path):
        return (await self.http.get(path)).status_code

    async def stop(self):
        self.process.terminate()
        await until(lambda: self.process.poll() is not None)
        return self.process.returncode


@asynccontextmanager
async def launched(folder, *arguments, command=COMMAND, **variables):
    """`planbridge serve` on a free port. Each request has a connection of its own."""
    output = folder / f"serve-{next(_numbers)}.log"
    with output.open("ab") as file:
        process = subprocess.Popen(  # noqa: ASYNC220
            [*command, "serve", "--port", "0", *map(str, arguments)],
            cwd=folder,
            env=environment(TMPDIR=str(folder), **variables),
            stdout=file,
            stderr=file,
            start_new_session=True,
        )
    try:
        limits = httpx.Limits(max_keepalive_connections=0)
        async with httpx.AsyncClient(
            limits=limits, timeout=PATIENCE_SECONDS, trust_env=False
        ) as http:
            yield Served(process, output, http)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@asynccontextmanager
async def serving(folder, *arguments, **options):
    async with launched(folder, *arguments, **options) as served:
        yield await served.listening()
