"""The pages that are more than a model's list or form."""
