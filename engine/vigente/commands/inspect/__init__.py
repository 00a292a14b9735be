"""`inspect`: say what the data hold, and what they lack."""
