"""The numerics, on plain arrays. Arguments are trusted: callers validate them."""
