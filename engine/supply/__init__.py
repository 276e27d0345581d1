"""The water that the crop needs, and what the source can give."""
