"""An implicit auction over bidding zones, with stepwise curves."""
