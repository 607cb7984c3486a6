"""Results -> results. Each function acts on every cell alone, and lazy stays lazy."""
