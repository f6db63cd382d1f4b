"""One run at a time, and clearing up after one that died."""
