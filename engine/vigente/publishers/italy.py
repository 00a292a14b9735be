"""What Terna's and GME's files have in common."""

from zoneinfo import ZoneInfo

ITALY = ZoneInfo("Europe/Rome")
