"""What drivers and their vehicles do and report."""
