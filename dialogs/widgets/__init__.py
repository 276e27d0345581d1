"""Fields, forms, tables and plots that know nothing of the project."""
