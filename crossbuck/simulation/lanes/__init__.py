"""Runs a netlist many times at once: one copy in each bit, or lane, of a vector register."""
