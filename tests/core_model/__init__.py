"""Tests of the core against the reference model."""
