"""Acts and a scenario become the provisions in force on each day."""
