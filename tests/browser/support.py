import os

import pytest


def missing(reason):
    """A laptop may lack a browser or npm. CI may not."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)
