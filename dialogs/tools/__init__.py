"""The map tools. Each takes its points from clicks or from typed coordinates alike."""
