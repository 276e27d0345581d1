"""Rows become laterals, laterals are grouped into blocks, and blocks into zones."""
