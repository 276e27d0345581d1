"""Files and layers: what the engine reads and writes."""
