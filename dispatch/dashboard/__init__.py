"""The operator's pages, inside the Django admin."""
