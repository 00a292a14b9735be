"""`review`: what a change to a rulebook does, for the colleague who must approve it."""
