"""The real daemon on a cache that is read-only or stale. tests/daemon/test_run.py damages one."""

import json
import os
import shutil
from pathlib import Path

import pytest

import support.daemon
from edgetrack.native.cache import cache_directory
from support.daemon import DEMO, EDGETRACK
from support.programs import require_program


@pytest.fixture
def unprivileged(tmp_path, monkeypatch):
    """Root may write anywhere, so its daemons give that up."""
    if os.geteuid() == 0:
        wrapper = tmp_path / "edgetrack"
        drop = f"{require_program('setpriv')} --bounding-set=-dac_override --inh-caps=-all"
        wrapper.write_text(f'#!/bin/sh\nexec {drop} "{EDGETRACK}" "$@"\n')
        wrapper.chmod(0o755)
        monkeypatch.setattr(support.daemon, "EDGETRACK", str(wrapper))


def test_a_read_only_cache_serves_and_a_stale_one_is_replaced(tmp_path, udp, start_daemon, unprivileged):
    daemon, cache = start_daemon(*DEMO).ready(), tmp_path / "cache"
    maps = Path(f"/proc/{daemon.process.pid}/maps").read_text()
    daemon.stop()
    in_use = [path for path in cache_directory().glob("*.so") if str(path) in maps]
    cache.mkdir()
    for library in sorted(in_use, key=lambda path: -path.stat().st_size):
        shutil.copy(library, cache)
        manifest = Path(shutil.copy(library.with_name(library.name.rpartition("-")[0] + ".json"), cache))

    def log_of_a_run():
        udp.skip()
        daemon = start_daemon(*DEMO, "--udp", udp.address, env={"EDGETRACK_CACHE": str(cache)}).ready()
        udp.next(lambda message: message["seq"] < 50 and message["targets"])
        assert daemon.stop() == 0
        return daemon.log

    cache.chmod(0o500)
    assert "compil" not in log_of_a_run()

    # The smallest library now dates from before an upgrade.
    record = json.loads(manifest.read_text())
    manifest.write_text(json.dumps(record | {"sources": dict.fromkeys(record["sources"], "earlier")}))
    log = log_of_a_run()
    assert log.count("compiling") == log.count("cannot write to the compile cache") == 1

    cache.chmod(0o700)
    assert log_of_a_run().count("compiling") == 1
    assert json.loads(manifest.read_text())["sources"] == record["sources"]
