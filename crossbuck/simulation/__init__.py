"""The closed loop, its engines, the comparison, and the results with their waveforms."""
