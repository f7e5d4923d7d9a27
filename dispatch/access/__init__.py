"""How riders and drivers get in: by signing in, or by one ride's link."""
