"""The simulators behind the Engine seam, and how each is built and started."""
