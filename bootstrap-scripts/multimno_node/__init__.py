"""What runs on a node: the installer and the launcher. Standard library only, Python 3.7 and later."""
