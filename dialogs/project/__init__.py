"""The design in the open project: what is stored, where, and the jobs that make it."""
