"""The launcher: runs the steps of a run layer, and keeps account of them in the home folder."""
