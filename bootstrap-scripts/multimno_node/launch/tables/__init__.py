"""Reaches the stores for the account: the tables, the receipts and the ledger itself."""
