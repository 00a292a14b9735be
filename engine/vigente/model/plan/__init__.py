"""The compiler's output and the executor's input: typed nodes, table plans and their dependencies."""
