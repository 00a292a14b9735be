"""How one figure came about: from the question, through the scalar steps, to a tree and its text."""
