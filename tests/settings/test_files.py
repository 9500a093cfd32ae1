import os

import pytest

from edgetrack.errors import InputError
from edgetrack.files import read_secret, read_text, write_atomically
from edgetrack.redact import redact


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    path = tmp_path / "file"
    write_atomically(path, b"old")

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_writing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)


def test_what_is_not_a_text_file_is_named(tmp_path):
    (tmp_path / "binary").write_bytes(b"abc\0def")
    causes = {"missing": "No such file", ".": "Is a directory", "binary": "not a text file"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)


@pytest.mark.parametrize(
    "url",
    [
        "rtsp://admin:hunter2@camera/stream",
        "rtsp://admin:hun@ter/2 hunter2@camera/stream",
        "admin:hunter2@camera:1883",
        "http://camera/video?user=admin&pwd=hunter2&size=1",
        "rtsp://camera/user=admin_password=hunter2_channel=1",
    ],
)
def test_passwords_in_urls_are_hidden(url):
    assert "hunter2" not in redact(f"cannot open {url} today")
    assert "camera" in redact(url)


@pytest.mark.parametrize("text", [" a b", " a b\r\n", "\n \n a b\n\t\n\n"])
def test_a_secret_keeps_its_spaces_but_not_the_blank_lines_around_it(tmp_path, text):
    (tmp_path / "secret").write_bytes(text.encode())
    assert read_secret(str(tmp_path / "secret"), "mqtt-password", "key") == " a b"
