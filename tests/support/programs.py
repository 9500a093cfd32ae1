"""Programs that tests need."""

import os
import shutil

import pytest

MISSING = "MISSING PROGRAM"


def require_program(name):
    """Its path. If it is missing, the test is skipped loudly, or fails under CI."""
    path = shutil.which(name, path=os.environ.get("PATH", "") + ":/usr/sbin:/usr/local/sbin")
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"{MISSING}: {name} is not installed")
    return path
