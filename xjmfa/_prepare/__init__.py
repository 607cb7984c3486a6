"""Data -> data, and the checks of what could mislead."""
