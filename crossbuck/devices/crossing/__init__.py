"""The crossing as a Device: its scenario tables, and the link to its twin and gateware."""
