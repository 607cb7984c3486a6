"""Which series, pairs and windows; the one engine; the schema of results."""
