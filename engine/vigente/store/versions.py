"""The versions of the libraries that can move a figure while the inputs and the rules stay the same."""

import zoneinfo
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

from vigente.runtime.hashes import file_hash

# The public holidays, and the readers of data files. Polars also has a time-zone database of its own.
_LIBRARIES = ("holidays", "polars", "pyarrow", "python-calamine")


def library_versions(zone: zoneinfo.ZoneInfo) -> dict[str, str]:
    return {**{name: version(name) for name in _LIBRARIES}, "tzdata": _tzdata_version(zone.key)}


def version_changes(stored: Mapping[str, str], current: Mapping[str, str]) -> list[str]:
    """Describe each version that both have, and that differs.

    >>> version_changes({"holidays": "0.80"}, {"holidays": "0.111", "polars": "2.2.0"})
    ['holidays was 0.80, and is now 0.111']
    """
    return [
        f"{name} was {stored[name]}, and is now {now}"
        for name, now in current.items()
        if stored.get(name, now) != now
    ]


def _tzdata_version(zone: str) -> str:
    """Identify the database that `zoneinfo` reads: the system's if that has the zone, else the package."""
    folder = next((Path(path) for path in zoneinfo.TZPATH if Path(path, zone).is_file()), None)
    if folder is None:
        return version("tzdata")
    # Linux starts tzdata.zi with `# version 2025b`, and macOS has the bare version in +VERSION.
    for path in filter(Path.is_file, (folder / "tzdata.zi", folder / "+VERSION")):
        first_line = path.read_text("utf-8", "replace").partition("\n")[0]
        return f"{first_line.removeprefix('# version ')} (system)"
    return f"SHA-256 {file_hash(folder / zone)[:12]} (system)"
