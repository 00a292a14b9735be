"""`rules`: show the law on a day, its history, or what differs between two days."""
