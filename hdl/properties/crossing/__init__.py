"""What is proved of the crossing. docs/proofs.md has the table.

Durations are written out again here, not read from the logic, so that a changed one is noticed.
"""
