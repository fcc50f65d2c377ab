"""The backends behind the recorded store formats."""

from pathlib import Path

from planbridge.sandbox.confio import ConfioSimulator
from planbridge.sandbox.supercycle import SupercycleSimulator

FORMATS = Path(__file__).parent / "formats"


def backends(clock):
    return {
        "local": {"kind": "local"},
        "supercycle": SupercycleSimulator(clock),
        "confio": ConfioSimulator(clock),
    }
