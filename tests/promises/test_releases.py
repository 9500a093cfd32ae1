"""Whatever a release offered is still offered, and what it came with still loads."""

import pytest

from edgetrack_tools.cli import main
from promises.listing import offers
from support.paths import SAMPLES


def test_every_flag_setting_signature_message_topic_and_route_of_each_release_is_still_offered(tmp_path):
    promised = {
        line for path in SAMPLES.glob("release-*/offers.txt") for line in path.read_text().splitlines()
    }
    assert {line.split()[0] for line in promised} >= {"flag", "setting", "python", "field", "topic", "route"}
    assert sorted(promised - set(offers(tmp_path))) == []


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("release-*/*/*.toml")), ids=lambda path: path.name)
def test_its_ready_configurations_still_pass_the_check(path):
    assert main(["config", "--check", str(path)]) == 0
