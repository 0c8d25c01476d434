"""Every stored format. It knows bytes, tables and plain records, and nothing of the model."""
