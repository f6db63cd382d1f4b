"""A small pipeline that keeps Multimno's contract: its orchestrator, INI files, component ids and exit codes."""
