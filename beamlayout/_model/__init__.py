"""The options, the rules, and the records of a problem and a layout. Knows nothing of files or solvers."""
