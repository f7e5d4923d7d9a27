"""What falls due with time, with an upload, or with a new release."""
