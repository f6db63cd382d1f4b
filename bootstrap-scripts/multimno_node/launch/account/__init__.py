"""What is done, and what to do next."""
