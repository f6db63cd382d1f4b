"""What builds, on the computer that stages, the packs that nodes install. Each program reads a JSON request."""
