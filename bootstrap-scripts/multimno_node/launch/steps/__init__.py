"""Running the steps."""
