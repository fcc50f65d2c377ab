"""Reads planbridge.toml."""

import os
import re
import tomllib
from pathlib import Path

from planbridge.config.model import Config


def load(path: Path | None = None) -> Config:
    if path is None and not Path("planbridge.toml").exists():
        return Config()
    text = (path or Path("planbridge.toml")).read_text()
    return Config.model_validate(
        tomllib.loads(re.sub(r"\$\{(\w+)\}", lambda m: os.environ[m[1]], text))
    )
