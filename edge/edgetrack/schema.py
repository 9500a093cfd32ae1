"""Typed settings: the base of every table, and conversion with errors that a user can act on."""

from collections.abc import Mapping
from typing import TypeVar

import msgspec

from edgetrack.errors import SettingsError


class Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A table of settings. Each field is `Annotated[type, Meta(description=...)]` with a default."""


SectionT = TypeVar("SectionT", bound=Section)


def convert(values: Mapping[str, object], section: type[SectionT]) -> SectionT:
    """Check plain values against a section."""
    try:
        return msgspec.convert(values, section)
    except msgspec.ValidationError as error:
        raise SettingsError(str(error)) from None
