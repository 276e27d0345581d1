"""The dock, its editors and its map tools. They run the algorithms and compute nothing."""
