"""The files of a ledger: its entries, their inputs, and the chain of hashes."""
