"""The rules in force become a typed plan: names, units, levels, optional values, cycles and gaps."""
