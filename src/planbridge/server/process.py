"""Runs the gateway under uvicorn, in one process or several."""

from functools import partial

import uvicorn
from starlette.types import ASGIApp
from uvicorn.supervisors import Multiprocess

from planbridge.backends.host import Host
from planbridge.config.model import Config
from planbridge.server.sockets import listen, url_of
from planbridge.store.database import Database


def serve(config: Config, host: str, port: int, workers: int) -> None:
    with listen(host, port) as listener:
        print(url_of(listener), flush=True)
        settings = uvicorn.Config(
            partial(_worker_app, config, workers),
            factory=True,
            workers=workers,
            http="httptools",
            ws="none",
            lifespan="on",
            proxy_headers=False,
            access_log=False,
            server_header=False,
            timeout_keep_alive=75,
        )
        if workers == 1:
            uvicorn.Server(settings).run([listener])
        else:
            Multiprocess(settings, [listener]).run()


def _worker_app(config: Config, workers: int) -> ASGIApp:
    from planbridge.server.app import create_app

    return create_app(config, Host(Database(config.database.get_secret_value()), workers=workers))
