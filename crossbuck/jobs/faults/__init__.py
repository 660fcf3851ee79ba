"""Fault campaigns: every gate of the netlist, and every relay of the twin."""
