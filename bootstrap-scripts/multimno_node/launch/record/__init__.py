"""What a run tells the home folder."""
