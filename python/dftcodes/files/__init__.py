"""Audio, IQ and CSV files: reading and writing."""
