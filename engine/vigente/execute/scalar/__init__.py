"""The evaluator that explains: one value at a time, on fractions, recording how."""
