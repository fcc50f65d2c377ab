"""A real PostgreSQL, with or without TLS, and a real PgBouncer. All are on this machine alone."""

import shutil
import signal
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import trustme
from sqlalchemy import make_url

from tests.programs import missing
from tools.external import free_port
from tools.postgres import NOT_INSTALLED, postgres_server, programs, server_folder

# Fewer server connections than clients, taken in turn, so that no client keeps its own.
_PGBOUNCER_INI = """
[databases]
* = host={host} user={user}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {listen_port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 4
server_round_robin = 1
server_idle_timeout = 5
max_client_conn = 500
"""


def running_postgres(**options):
    if programs() is None:
        missing(NOT_INSTALLED)
    # Autovacuum would change the statistics under a test that counts the database's work.
    return postgres_server(fsync="off", autovacuum="off", **options)


@dataclass
class PgBouncer:
    port: int

    def url_for(self, direct_url):
        """The same database of the `postgres` fixture, through PgBouncer in transaction mode."""
        direct = make_url(direct_url)
        return f"postgresql://{direct.username}@127.0.0.1:{self.port}/{direct.database}"


@contextmanager
def running_pgbouncer(server_url):
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if program is None:
        missing("the pooler tests need PgBouncer: apt-get install pgbouncer")
    server, port = make_url(server_url), free_port()
    ini = _PGBOUNCER_INI.format(host=server.query["host"], user=server.username, listen_port=port)
    with server_folder() as folder:
        folder.write("pgbouncer.ini", ini.encode())
        with folder.serving([program, "pgbouncer.ini"], ready="process up", stop=signal.SIGTERM):
            yield PgBouncer(port)


@dataclass
class TlsPostgres:
    port: int
    folder: Path
    """Holds ca.pem, other-ca.pem, and client.pem with the key of the user `certified`."""

    def url(self, options, *, login="postgres:s3cret", host="127.0.0.1"):
        options = options.format(folder=self.folder)
        return f"postgresql://{login}@{host}:{self.port}/postgres?{options}"


@contextmanager
def running_tls_postgres():
    """It takes only TLS. Its certificate is for 127.0.0.1, from a private CA."""
    authority, port = trustme.CA(), free_port()
    client = authority.issue_cert("certified", common_name="certified")
    files = {
        "ca.pem": authority.cert_pem.bytes(),
        "other-ca.pem": trustme.CA().cert_pem.bytes(),
        "server.pem": authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.bytes(),
        "client.pem": client.private_key_and_cert_chain_pem.bytes(),
        "hba.conf": b"hostssl all certified samehost cert\nhostssl all all samehost md5\n",
    }
    with running_postgres(
        password="s3cret",
        files=files,
        port=port,
        listen_addresses="127.0.0.1",
        ssl="on",
        ssl_cert_file="../server.pem",
        ssl_key_file="../server.pem",
        ssl_ca_file="../ca.pem",
        hba_file="hba.conf",
    ) as server:
        yield TlsPostgres(port, server.folder)
