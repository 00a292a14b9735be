"""The list of layouts. A file is offered to each in turn, and the first that recognises it reads it."""

from vigente.publishers import auction, entsoe, gme, terna

LAYOUTS = (terna.LAYOUT, gme.LAYOUT, entsoe.LAYOUT, auction.LAYOUT)
