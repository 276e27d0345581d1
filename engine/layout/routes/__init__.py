"""Where the pipes run: manifolds, corridors and the main."""
