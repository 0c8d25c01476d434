"""What users call and receive. The package exports these names."""
