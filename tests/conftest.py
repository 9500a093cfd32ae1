import contextlib
import os

# Before edgetrack is imported: kernels then check every index.
os.environ.setdefault("EDGETRACK_CHECK_BOUNDS", "1")
# Whatever this user has stored is for `make check-models` alone.
os.environ.setdefault("USERS_MODELS", os.environ.get("EDGETRACK_MODELS", ""))
os.environ["EDGETRACK_MODELS"] = os.devnull

import pytest

from support.broker import Mosquitto, Subscriber
from support.daemon import Daemon, UdpInbox
from support.programs import MISSING


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    """As systemd gives one, so that no test reads or writes the user's own."""
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path / "state"))
    return tmp_path / "state"


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def make_broker(tmp_path, cleanup):
    """Makes a Mosquitto on a free loopback port, not yet started."""
    return lambda **options: cleanup.enter_context(contextlib.closing(Mosquitto(tmp_path, **options)))


@pytest.fixture
def broker(make_broker):
    return make_broker().start()


@pytest.fixture
def subscribe(cleanup):
    """Subscribes to a broker, by default to everything."""
    return lambda broker, topic="#": cleanup.enter_context(contextlib.closing(Subscriber(broker, topic)))


@pytest.fixture
def udp(cleanup):
    """A socket for a daemon to send to."""
    return cleanup.enter_context(contextlib.closing(UdpInbox()))


@pytest.fixture
def start_daemon(tmp_path, cleanup):
    """Starts the installed `edgetrack run`, as the node `test`, with these arguments."""

    def start(*arguments, env=None):
        daemon = Daemon(["run", "--node", "test", *arguments], tmp_path, env)
        return cleanup.enter_context(contextlib.closing(daemon))

    return start


def pytest_terminal_summary(terminalreporter):
    reasons = [str(report.longrepr) for report in terminalreporter.stats.get("skipped", [])]
    if count := sum(MISSING in reason for reason in reasons):
        title = f"{count} TESTS DID NOT RUN because a program is missing; `make programs` installs it"
        terminalreporter.section(title, "!", red=True, bold=True)
