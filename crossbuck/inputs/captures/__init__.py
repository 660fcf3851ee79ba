"""Readers of what a logic analyser, a simulator or the event log recorded."""
