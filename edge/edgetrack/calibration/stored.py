"""What the calibration files share: JSON that begins with its kind and its version."""

import re
from pathlib import Path
from typing import ClassVar, Self

import msgspec

from edgetrack.errors import InputError
from edgetrack.files import read_nested, write_atomically

_FLAT_LIST = re.compile(r'\[\n[^\[\]{}"]*\]')  # of numbers; the newline shows that it is not inside a text


class _Header(msgspec.Struct):
    format: str
    version: int


class Stored(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A small file that `edgetrack calibrate KIND` writes."""

    KIND: ClassVar[str]
    VERSION: ClassVar[int]
    REMEDY: ClassVar[str] = "make one with `edgetrack calibrate {kind}`"  # for a file that cannot be used

    def encode(self) -> bytes:
        """The file's content, laid out for people to read."""
        header = {"format": f"edgetrack-{self.KIND}", "version": self.VERSION}
        text = msgspec.json.format(msgspec.json.encode(header | msgspec.to_builtins(self))).decode()
        text = _FLAT_LIST.sub(lambda found: f"[{' '.join(found[0][1:-1].split())}]", text)
        return f"{text}\n".encode()

    def save(self, path: Path) -> None:
        write_atomically(path, self.encode())

    @classmethod
    def load(cls, path: Path) -> Self:
        remedy = cls.REMEDY.format(kind=cls.KIND)
        try:
            values = msgspec.json.decode(read_nested(path), type=dict[str, object])
            header = msgspec.convert(values, _Header)
            if header.format != f"edgetrack-{cls.KIND}":
                raise InputError(f"{path} is of format {header.format!r}, not a {cls.KIND} file; {remedy}")
            if header.version > cls.VERSION:
                raise InputError(
                    f"{path} has version {header.version}, and this edgetrack reads up to {cls.VERSION}; "
                    "upgrade edgetrack"
                )
            del values["format"], values["version"]
            return msgspec.convert(values, cls)
        except msgspec.DecodeError as error:
            raise InputError(f"{path} is not a usable {cls.KIND} file ({error}); {remedy}") from None
