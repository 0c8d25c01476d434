"""What release 0.1.0 stored needs more than a migration: its pickles, and its unlisted files."""
