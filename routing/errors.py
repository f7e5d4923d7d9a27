"""The error for input that a person can correct."""


class InputError(ValueError):
    """Its message names the cause, and is fit to show as it is."""
