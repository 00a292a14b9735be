"""`run`: settle data under the law in force on each day."""
