"""Keeps a stored run from reading the sheets and archive members that its own release passed over."""

import re
from collections.abc import Iterable
from dataclasses import replace

from vigente.diagnostics import warning
from vigente.export.record import RunRecord
from vigente.ingest.typed import DOUBTFUL_INPUT
from vigente.model.sources import DiscoveredInputs, Origin


def without_skipped_parts(found: DiscoveredInputs, record: RunRecord) -> DiscoveredInputs:
    """Leave out what only a later release can read, and warn wherever the rest of its file is used."""
    before = [str(entry["message"]) for entry in record.diagnostics if entry["code"] == "passed-over"]
    now = [diagnostic.message for diagnostic in found.skipped]
    origins = dict.fromkeys(source.origin for source in found.sources)
    unread = [origin for origin in origins if _is_named(origin, before) and not _is_named(origin, now)]
    sources = [source for source in found.sources if source.origin not in unread]
    for origin in unread:
        message = f"the stored run may be wrong: it passed over {origin.label}, which a new run would read"
        notice = warning(DOUBTFUL_INPUT, message, hint="compare a new run with it, by `diff` with --base")
        sources = [
            replace(source, notices=[*source.notices, notice])
            if source.origin.path == origin.path
            else source
            for source in sources
        ]
    return replace(found, sources=tuple(sources))


def _is_named(origin: Origin, messages: Iterable[str]) -> bool:
    """Whether a message passes over this part of a file, which may since have moved to another folder."""
    if not origin.path or not (part := origin.label.removeprefix(str(origin.path))):
        return False
    pattern = rf"(^|[/\\]){re.escape(origin.path.name + part)} was passed over"
    return any(re.search(pattern, message) for message in messages)
