"""Two `planbridge serve` processes on one database."""

import asyncio
import json
import random
import subprocess
import sys
from contextlib import suppress

import aiohttp
import psutil

from planbridge.testing.gateway import WRITE_KEY
from tools.external import Failed

_PLANBRIDGE = (sys.executable, "-m", "planbridge")


class Gateway:
    """Each start takes a new port: the old one may by then be another program's."""

    def __init__(self, config, log):
        self.url = None
        """None while it is down."""
        self.in_flight = 0
        self._config = config
        self.log = log
        self._process = None

    def start(self):
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                [*_PLANBRIDGE, "serve", "--config", self._config, "--port", "0"],
                cwd=self._config.parent,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def kill(self):
        self.url = None
        if self._process:
            self._process.kill()
            self._process.wait()

    def check_alive(self):
        if self._process.poll() is not None:
            tail = self.log.read_text()[-2000:]
            raise Failed(f"A gateway ended by itself, with {self._process.returncode}:\n{tail}")

    async def probe(self, http):
        """Sets `url` if the process has become ready."""
        self.check_alive()
        process = self._process
        if self.url:
            return
        try:
            for socket in psutil.Process(process.pid).net_connections("tcp"):
                if socket.status == psutil.CONN_LISTEN:
                    url = f"http://127.0.0.1:{socket.laddr.port}"
                    async with http.get(f"{url}/readyz") as reply:
                        if reply.ok and process is self._process:
                            self.url = url
        except (psutil.Error, aiohttp.ClientError, TimeoutError):
            pass  # the next probe tells whether it has ended


class Fleet:
    def __init__(self, folder, database, http, endpoint):
        self._config = folder / "planbridge.toml"
        self._database = database
        self._http = http
        self._endpoint = endpoint
        self.gateways = [Gateway(self._config, folder / f"gateway-{n}.log") for n in (1, 2)]
        self.kills = 0

    @property
    def up(self):
        return [gateway for gateway in self.gateways if gateway.url]

    def start(self, tables):
        """Starts both anew, with these `[backends]`."""
        self.stop()
        sections = {
            "": {"database": self._database},
            "[server]": {"request_log": False},
            "[[api_keys]]": {"name": "run", "secret": WRITE_KEY, "scopes": ["write"]},
            "[[webhooks]]": self._endpoint,
            **{f"[backends.{name}]": table for name, table in tables.items()},
        }
        lines = []
        for heading, table in sections.items():
            lines += [heading, *(f"{key} = {json.dumps(value)}" for key, value in table.items())]
        self._config.write_text("\n".join(lines))
        for gateway in self.gateways:
            gateway.start()

    def stop(self):
        for gateway in self.gateways:
            gateway.kill()

    async def ready(self):
        """Waits until both serve."""
        while True:
            for gateway in self.gateways:
                await gateway.probe(self._http)
            if self.up == self.gateways:
                return
            await asyncio.sleep(0.05)

    def kill_one(self, chance):
        """SIGKILL, for one that is at work if any is. It is started again at once."""
        victim = chance.choice([gateway for gateway in self.up if gateway.in_flight] or self.up)
        victim.check_alive()
        victim.kill()
        self.kills += 1
        victim.start()

    def bugs(self):
        """The lines in which a gateway logged an error that it did not expect."""
        lines = (line for each in self.gateways for line in each.log.read_text().splitlines())
        return [line for line in lines if '"unexpected_error"' in line]

    async def ask(self, query, variables):
        """A query's whole answer, from whichever gateway gives one."""
        while True:
            if up := self.up:
                with suppress(aiohttp.ClientConnectionError, aiohttp.ClientPayloadError):
                    async with self._http.post(
                        f"{random.choice(up).url}/graphql",
                        json={"query": query, "variables": variables},
                        headers={"authorization": f"Bearer {WRITE_KEY}"},
                    ) as reply:
                        return await reply.json()
            await asyncio.sleep(0.05)

    async def command(self, *arguments):
        """What `planbridge ARGUMENTS` prints, with the gateways' configuration."""
        process = await asyncio.create_subprocess_exec(
            *(*_PLANBRIDGE, *arguments, "--config", self._config),
            cwd=self._config.parent,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        try:
            output, errors = await process.communicate()
        finally:
            if process.returncode is None:
                process.kill()
                await process.wait()
        if process.returncode:
            raise Failed(f"planbridge {' '.join(arguments)} failed:\n{errors.decode()}")
        return output.decode()
