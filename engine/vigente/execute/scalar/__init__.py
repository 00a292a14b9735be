"""The scalar evaluator: one value at a time, on fractions, with a trace. It serves `explain` and tests."""
