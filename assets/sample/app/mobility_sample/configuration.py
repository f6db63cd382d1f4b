"""The INI files, the log and the exit codes, as Multimno has them."""

from __future__ import annotations

import logging
import sys
from configparser import ConfigParser, ExtendedInterpolation
from pathlib import Path

QUALITY_STOP = 2


class CaseSensitiveParser(ConfigParser):
    def optionxform(self, optionstr: str) -> str:
        return optionstr


def read_configuration(*files: str) -> ConfigParser:
    configuration = CaseSensitiveParser(interpolation=ExtendedInterpolation(), inline_comment_prefixes=("#",))
    configuration.read(files, encoding="utf-8")
    return configuration


def open_log(configuration: ConfigParser, name: str) -> logging.Logger:
    """Logs to the console and to a file under report_path, which is opened as a local path."""
    folder = Path(configuration["Logging"]["report_path"])
    folder.mkdir(parents=True, exist_ok=True)
    log = logging.getLogger(name)
    log.setLevel(logging.INFO)
    for handler in (logging.StreamHandler(sys.stdout), logging.FileHandler(folder / f"{name}.log", encoding="utf-8")):
        handler.setFormatter(logging.Formatter("%(asctime)s %(name)s: %(message)s"))
        log.addHandler(handler)
    return log
