class NodeError(Exception):
    """A fault that the operator can mend. It is shown as its message, with no stack trace."""
