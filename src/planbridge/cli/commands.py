"""The commands. Each imports what it needs when it runs, so that a server holds no more."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from planbridge.config.errors import SetupError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

ConfigFile = Annotated[
    Path | None,
    typer.Option(
        "--config",
        metavar="FILE",
        envvar="PLANBRIDGE_CONFIG",
        help="The configuration. By default planbridge.toml, if there is one.",
    ),
]
Port = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 picks a free port.")]


def main() -> None:
    try:
        app(prog_name="planbridge")
    except SetupError as error:
        sys.exit(str(error))


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"planbridge {version('planbridge')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """One GraphQL schema for subscription commerce, over a local store or a vendor's REST API."""


@app.command()
def demo(port: Port = 8000) -> None:
    """Run the gateway with sample data and five simulators."""
    from planbridge.demo import run

    run(port)


@app.command()
def serve(
    config: ConfigFile = None,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    port: Port = 8000,
    workers: Annotated[int, typer.Option(min=1, max=256, metavar="N", help="Processes.")] = 1,
) -> None:
    """Migrate the database and run the gateway."""
    from planbridge.config.load import load
    from planbridge.server.process import serve

    serve(load(config), host, port, workers)


@app.command()
def sandbox(port: Port = 8001) -> None:
    """Run the five vendor simulators alone."""
    from planbridge.cli.sandbox import run

    run(port)


@app.command()
def schema() -> None:
    """Print the GraphQL schema."""
    from planbridge.api.schema import sdl

    sys.stdout.buffer.write(sdl().encode())
