"""The acceptance suite of a crossing. docs/acceptance.md lists the scenarios."""
