"""The files in firmware_cfg. Checking one starts no output, so none of their addresses is contacted."""

import re

import pytest

from edgetrack.settings.loader import load_settings
from edgetrack_tools.cli import main
from support.paths import PROJECT
from support.toy_networks import write_toy_yolox

FOLDER = PROJECT / "firmware_cfg"
FILES = sorted([*FOLDER.glob("boards/*.toml"), *FOLDER.glob("uses/*.toml")])


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_each_passes_the_check_and_its_suggestions_are_settings_too(path, tmp_path, monkeypatch):
    monkeypatch.setenv("EDGETRACK_MODELS", str(tmp_path))
    assert main(["models", "add", str(write_toy_yolox(tmp_path / "toy.onnx"))]) == 0
    assert main(["config", "--check", str(path)]) == 0
    uncommented = tmp_path / path.name
    uncommented.write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", path.read_text()))
    assert load_settings(uncommented) != load_settings(path)


def test_the_manual_lists_every_file():
    manual = (FOLDER.parent / "docs/install.md").read_text()
    others = [*FOLDER.glob("boot/*"), *FOLDER.parent.glob("systemd/drop-ins/*")]
    assert [path.name for path in FILES + others if path.name not in manual] == []
