"""`check`: find faults in the rules, with no data."""
