"""Verilog, netlists, boards and bitstreams."""
