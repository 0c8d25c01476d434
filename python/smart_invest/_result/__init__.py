"""What a run found: its figures, and their summary in words."""
