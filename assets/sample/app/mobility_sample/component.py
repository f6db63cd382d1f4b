"""What all components share: a session made from [Spark], and tables partitioned by day."""

from __future__ import annotations

from abc import ABC, abstractmethod
from configparser import ConfigParser

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from mobility_sample.configuration import open_log

DAY_COLUMNS = ["year", "month", "day"]


class QualityStop(Exception):
    """The data is too poor to go on with."""


def on_days(first: object, last: object) -> Column:
    return F.make_date(*DAY_COLUMNS).between(str(first), str(last))


class Component(ABC):
    COMPONENT_ID: str

    def __init__(self, configuration: ConfigParser) -> None:
        self.configuration = configuration
        self.own = configuration[self.COMPONENT_ID]
        self.log = open_log(configuration, self.COMPONENT_ID)
        settings = dict(configuration["Spark"])
        builder = SparkSession.builder.appName(settings.pop("session_name")).master(settings.pop("spark.master"))
        self.spark = builder.config(map=settings).getOrCreate()
        self.spark.sparkContext.setLogLevel("WARN")

    @abstractmethod
    def execute(self) -> None: ...

    def path(self, layer: str, key: str) -> str:
        return self.configuration[f"Paths.{layer}"][key]

    def write(self, rows: DataFrame, path: str) -> None:
        """Like Multimno, either deletes the whole table first or appends to it."""
        mode = "overwrite" if self.own.getboolean("clear_destination_directory") else "append"
        rows.write.partitionBy(*DAY_COLUMNS).mode(mode).option("partitionOverwriteMode", "static").parquet(path)
        self.log.info("wrote %s", path)
