"""Dialogs: the catalogue, tables and plots."""
