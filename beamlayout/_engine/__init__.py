"""From a prepared problem to a checked layout: into the solvers' arrays, and back."""
