"""Where each emitter stands: guides, rows, edges and driplines."""
