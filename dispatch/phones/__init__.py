"""The pages for riders and drivers. They call the services, and hold no rules."""
