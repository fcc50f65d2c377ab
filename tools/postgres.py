"""A throwaway server from the PostgreSQL that is installed on this machine."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.external import Failed

NOT_INSTALLED = "PostgreSQL 15 or later is needed: `apt-get install postgresql`, or put it on PATH."

_WAIT_SECONDS = 60


def programs():
    """The folder of initdb and its fellows, or None. Debian keeps them off the PATH."""
    if found := shutil.which("initdb"):
        return Path(found).resolve().parent
    installed = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    newest = max(installed, key=lambda path: float(path.parts[-3]), default=None)
    return newest and newest.parent


class ServerFolder:
    """Neither PostgreSQL nor PgBouncer runs as root, so root runs them as `nobody`."""

    def __init__(self, path):
        self.path = Path(path)
        self._user = "nobody" if os.geteuid() == 0 else None
        self._hand_over(self.path)

    def write(self, name, content):
        (self.path / name).write_bytes(content)
        (self.path / name).chmod(0o600)
        self._hand_over(self.path / name)

    def run(self, command):
        done = subprocess.run(command, cwd=self.path, user=self._user, capture_output=True)
        if done.returncode:
            raise Failed(f"{command[0]} did not succeed:\n{done.stderr.decode()}")

    @contextmanager
    def serving(self, command, *, ready, stop):
        """Runs a server from the moment that it logs `ready`, and ends it with a signal."""
        log = self.path / "log"
        with log.open("wb") as file:
            process = subprocess.Popen(
                command,
                cwd=self.path,
                user=self._user,
                stdout=file,
                stderr=file,
                process_group=0,  # so that Ctrl-C stops its clients first
            )
        try:
            deadline = time.monotonic() + _WAIT_SECONDS
            while ready not in log.read_text():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise Failed(f"{command[0]} did not start:\n{log.read_text()}")
                time.sleep(0.02)
            yield
        finally:
            process.send_signal(stop)
            process.wait(_WAIT_SECONDS)

    def _hand_over(self, path):
        if self._user:
            shutil.chown(path, self._user)


@contextmanager
def server_folder():
    with TemporaryDirectory(prefix="planbridge-pg-") as path:
        yield ServerFolder(path)


class Server:
    """Unless its settings say otherwise, it listens only on a socket in its private folder."""

    def __init__(self, folder, settings):
        self.folder = folder.path
        self._folder = folder
        own = {"listen_addresses": "", "unix_socket_directories": folder.path, "lc_messages": "C"}
        self._flags = [f"--{name}={value}" for name, value in (own | settings).items()]
        self._running = ExitStack()

    def url(self, database="postgres"):
        return f"postgresql://postgres@/{database}?host={self.folder}"

    def start(self):
        command = [programs() / "postgres", "-D", "data", *self._flags]
        ready = "ready to accept connections"
        # On SIGTERM it would wait for its clients to leave.
        self._running.enter_context(self._folder.serving(command, ready=ready, stop=signal.SIGINT))

    def stop(self):
        self._running.close()


@contextmanager
def postgres_server(*, password=None, files=None, **settings):
    """`files` go in its folder, by name. Its data is in `data`, below that."""
    if programs() is None:
        raise Failed(NOT_INSTALLED)
    with server_folder() as folder:
        for name, content in (files or {}).items():
            folder.write(name, content)
        create = [programs() / "initdb", "--no-sync", "--no-locale", "-EUTF8", "-Upostgres"]
        if password:
            folder.write("password", password.encode())
            create.append("--pwfile=password")
        folder.run([*create, "--auth=trust", "data"])
        server = Server(folder, settings)
        try:
            server.start()
            yield server
        finally:
            server.stop()
