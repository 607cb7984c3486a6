"""Data -> results: one module for each question."""
