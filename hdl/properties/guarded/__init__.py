"""What is proved of the guarded controller. docs/guarded-proofs.md has the argument.

Margins are written out again here, not read from the logic, so that a changed one is noticed.
"""
