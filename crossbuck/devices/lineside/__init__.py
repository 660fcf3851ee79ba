"""Lineside equipment on a line: its scenario tables, and the link to its twin and gateware."""
