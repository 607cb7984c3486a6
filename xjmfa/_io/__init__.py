"""Users' tables in; archives out and in."""
