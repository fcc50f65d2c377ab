import asyncio

import uvicorn

from planbridge.server.endpoint import protocol
from planbridge.server.process.http_protocol import HttpProtocol

BODY = b'{"query": "{ __typename }"}'
HEAD = b"POST /graphql HTTP/1.1\r\ncontent-type: application/json\r\ncontent-length: 27\r\n\r\n"


async def test_a_body_that_stalls_is_given_up_even_behind_a_whole_one(start_gateway, monkeypatch):
    monkeypatch.setattr(protocol, "_BODY_SECONDS", 0.05)
    config = uvicorn.Config((await start_gateway()).app, ws="none", log_config=None)
    state = uvicorn.Server(config).server_state
    listener = await asyncio.get_running_loop().create_server(
        lambda: HttpProtocol(config, state, {}), "127.0.0.1", 0
    )
    async with listener:
        reader, writer = await asyncio.open_connection(*listener.sockets[0].getsockname())
        writer.write(HEAD + BODY + HEAD + BODY[:-1])
        first = await reader.readuntil(b'"Query"}}')
        second = await reader.readuntil(b"to arrive.")
        writer.close()
    assert (first.split()[1], second.split()[1]) == (b"200", b"408")
