"""What to follow, and how it is found: a room for each subject. No room imports another.

The profile `name` is the class `NameProfile` in a room's `name_profile.py`. It is imported, and so compiled,
only when chosen.
"""

from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edgetrack.tracking.profile import Profile


def profile_class(name: str) -> "type[Profile]":
    (file,) = Path(__file__).parent.glob(f"*/{name}_profile.py")
    found: type[Profile] = resolve_name(f"{__name__}.{file.parent.name}.{file.stem}:{name.title()}Profile")
    return found
