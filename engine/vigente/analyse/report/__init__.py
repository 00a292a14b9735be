"""The statistics of a report, for one scenario or two."""
