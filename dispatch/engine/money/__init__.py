"""What a rider pays."""
