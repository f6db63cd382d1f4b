"""What is done, and what to do next. Nothing here reaches a store or starts a process.

A partition is one step's results for a `slot` (a day, a month, a span, or None where it has no dates) and a `part`.
"""
