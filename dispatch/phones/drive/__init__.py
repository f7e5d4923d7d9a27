"""What a driver sees and does, under /drive/."""
