"""What bootstrap.sh hands over to: installs the runtime layer on a node."""
