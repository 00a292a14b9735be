"""Plain data that every stage shares. Nothing here reads a file or evaluates a rule."""
