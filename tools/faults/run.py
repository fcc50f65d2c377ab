"""Keyed writes through two gateways on one PostgreSQL, under vendor faults and SIGKILL, with
a feed reader, a webhook receiver, changes at the vendors and their unreliable webhooks.

The vendors are simulators on loopback. The seed fixes the writes, their faults and the points
of the kills; timing still varies. Exits with 0 for a pass, 1 for a fail and 2 for no verdict.
"""

import argparse
import asyncio
import logging
import signal
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.external import Failed
from tools.faults.judge import findings
from tools.faults.report import report
from tools.faults.scenario import Settings, fault_run
from tools.postgres import postgres_server

_FLAGS = {
    "count": (5, 10_000, "creates"),
    "changes": (0, 10_000, "skips, unskips, line changes and charges"),
    "seed": (0, 2**32, "the seed"),
    "kills": (0, 1000, "times that a gateway is killed"),
    "clients": (1, 50, "writes under way at once"),
    "sync_seconds": (1, 600, "between syncs"),
    "max_seconds": (1, 14_400, "when to give up"),
}


def parse(arguments):
    parser = argparse.ArgumentParser(prog="python -m tools.faults.run", description=__doc__)
    for name, (_, _, text) in _FLAGS.items():
        default = getattr(Settings, name)
        parser.add_argument(
            _flag(name), type=int, default=default, metavar="N", help=f"{text} ({default})"
        )
    parser.add_argument(
        "--no-keys", dest="keys", action="store_false", help="send no keys: the run must then fail"
    )
    settings = Settings(**vars(parser.parse_args(arguments)))
    for name, (least, most, _) in _FLAGS.items():
        if not least <= getattr(settings, name) <= most:
            parser.error(f"{_flag(name)} must be from {least} to {most}")
    if settings.kills > settings.count:
        parser.error(f"--kills ({settings.kills}) must not be above --count")
    return settings


def _flag(name):
    return "--" + name.replace("_", "-")


async def _with_postgres(settings, progress):
    # A signal cancels the run, which then stops all that it started.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, asyncio.current_task().cancel)
    with (
        TemporaryDirectory(prefix="planbridge-faults-") as folder,
        postgres_server() as postgres,
    ):
        return await fault_run(settings, postgres.url(), Path(folder), progress)


def main(arguments):
    settings = parse(arguments)
    # uvicorn logs each reply that a simulator drops on purpose.
    logging.getLogger("uvicorn.error").addFilter(lambda record: bool(record.exc_info))
    print(
        f"{settings.count} creates and {settings.changes} changes "
        f"{'with' if settings.keys else 'WITHOUT'} keys, "
        f"{settings.clients} clients, 2 gateways, 1 PostgreSQL, simulated vendors, "
        f"seed {settings.seed}.",
        flush=True,
    )
    started = time.monotonic()

    def progress(text):
        print(f"{time.monotonic() - started:6.0f} s  {text}", file=sys.stderr, flush=True)

    try:
        run = asyncio.run(_with_postgres(settings, progress))
    except (Failed, asyncio.CancelledError) as error:
        print(str(error) or "The run was stopped.", file=sys.stderr)
        return 2
    print(f"It took {time.monotonic() - started:.0f} s.\n\n{report(run)}")
    return 1 if findings(run) else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
