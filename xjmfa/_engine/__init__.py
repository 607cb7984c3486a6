"""Runs a job over pairs, windows and broadcast dimensions, at once or lazily."""
