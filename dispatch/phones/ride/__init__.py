"""What a rider sees and does, under /ride/."""
