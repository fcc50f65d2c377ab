"""The targets' verdicts and the tables, in Markdown."""

import os
import platform
import sqlite3
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Target:
    """A bound on the ratio of a figure to the one that it is measured against."""

    work: str
    unit: str
    figure: float
    against: float
    rival: str
    relation: str
    bound: float

    @property
    def ratio(self):
        return self.figure / self.against

    @property
    def met(self):
        return {
            "at least": self.ratio >= self.bound,
            "over": self.ratio > self.bound,
            "at most": self.ratio <= self.bound,
            "exactly": self.ratio == self.bound,
        }[self.relation]


@dataclass
class Report:
    targets: list[Target] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    setup: dict[str, str] = field(default_factory=dict)

    def markdown(self):
        rows = [
            (
                *(t.work, t.unit, number(t.figure), f"{number(t.against)} ({t.rival})"),
                *(f"{t.ratio:.3f}", f"{t.relation} {t.bound:.3g}", "met" if t.met else "missed"),
            )
            for t in self.targets
        ]
        header = ("Work", "Measure", "Planbridge", "Against", "Ratio", "Target", "Result")
        setup = table(("Set-up", ""), (_machine() | self.setup).items())
        return "\n\n".join([table(header, rows), *self.details, setup])


def number(value):
    return f"{value:,.0f}" if isinstance(value, int) or value >= 100 else f"{value:.2f}"


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def first_line(*command):
    output = subprocess.run(command, capture_output=True, text=True, timeout=30, check=False)
    return (output.stdout or output.stderr).partition("\n")[0]


def _processor():
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _python():
    """Builds of one version differ in speed, and the compiler and date tell them apart."""
    return " ".join(sys.version.split())


def _machine():
    memory = psutil.virtual_memory().total / 2**30
    packages = ("planbridge", "strawberry-graphql", "graphql-core", "uvicorn", "sqlalchemy")
    return {
        "Hardware": f"{_processor()}, {os.cpu_count()} cores, {memory:.0f} GiB",
        "System": f"{platform.system()} {platform.machine()}",
        "Python": ", ".join([_python(), *(f"{p} {version(p)}" for p in packages)]),
        "SQLite": sqlite3.sqlite_version,
    }
