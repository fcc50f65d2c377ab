"""Years of renewals on a set clock, through the endpoint, judged by a payment provider's books.

The provider is made up, and the gateway runs in this process. Exits with 0 for a pass, 1 for a
fail and 2 for no verdict.
"""

import argparse
import asyncio
import logging
import signal
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import structlog

from tools.billing.guards import GUARDS
from tools.billing.report import report
from tools.billing.scenario import Settings, billing_run
from tools.billing.terms import SHOPS
from tools.external import Failed, progress
from tools.postgres import postgres_server

_FLAGS = {
    "contracts": (1, 100_000, "how many there are"),
    "days": (1, 3000, "how long they are billed"),
    "seed": (0, 2**32, "the seed"),
    "shops": (1, len(SHOPS), "local backends, each with other settings"),
    "workers": (1, 20, "that claim at once in each shop"),
    "round_hours": (1, 240, "the mean time between two rounds of claims"),
    "trouble": (1, 10, "multiplies the chance of each fault, and of each change"),
}


def parse(arguments):
    guards = "\n".join(f"  {name:16}{guard.rule}" for name, guard in GUARDS.items())
    parser = argparse.ArgumentParser(
        prog="python -m tools.billing.run",
        description=__doc__,
        epilog=f"guards:\n{guards}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    for name, (_, _, text) in _FLAGS.items():
        default = getattr(Settings, name)
        parser.add_argument(
            _flag(name), type=int, default=default, metavar="N", help=f"{text} ({default})"
        )
    parser.add_argument("--postgresql", action="store_true", help="instead of SQLite")
    parser.add_argument(
        "--without", choices=GUARDS, metavar="GUARD", help="remove a guard: the run must then fail"
    )
    given = vars(parser.parse_args(arguments))
    for name, (least, most, _) in _FLAGS.items():
        if not least <= given[name] <= most:
            parser.error(f"{_flag(name)} must be from {least} to {most}")
    postgresql = given.pop("postgresql")
    return Settings(**given), postgresql


def _flag(name):
    return "--" + name.replace("_", "-")


def main(arguments):
    settings, postgresql = parse(arguments)
    # An exit unwinds the stack, so a terminated run still stops its PostgreSQL.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, frame: sys.exit(128 + received))
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.WARNING))
    print(
        f"{settings.contracts:,} contracts for {settings.days} days on "
        f"{'PostgreSQL' if postgresql else 'SQLite'}, seed {settings.seed}"
        + (f", WITHOUT the guard {settings.without}." if settings.without else "."),
        flush=True,
    )
    started = time.monotonic()
    try:
        with ExitStack() as stack:
            if postgresql:
                url = stack.enter_context(postgres_server()).url()
            else:
                folder = stack.enter_context(TemporaryDirectory(prefix="planbridge-billing-"))
                url = f"sqlite:///{Path(folder, 'planbridge.db')}"
            run = asyncio.run(billing_run(settings, url))
    except Failed as error:
        progress(error)
        return 2
    except KeyboardInterrupt:
        return 130
    findings = run.findings()
    print(f"It took {time.monotonic() - started:.0f} s.\n\n{report(run, findings)}")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
