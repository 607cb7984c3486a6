"""One file per question. Each hands the engine an array function, or reworks a result."""
