format: 1
extends: it-imbalance
# Published prices were produced under this rulebook, so it stays the actual law and your edits
# are never masked by them. Remove the line once your rules are the ones really in force.
published_under: it-imbalance
