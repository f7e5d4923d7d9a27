"""Accounts, and what is stored about a person."""
