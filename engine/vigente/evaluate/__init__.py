"""A plan and input tables become output tables: by columns in Polars, or one value at a time on fractions."""
