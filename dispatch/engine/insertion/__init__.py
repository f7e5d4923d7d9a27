"""The search for the best insertion of one request, and its explanation."""
