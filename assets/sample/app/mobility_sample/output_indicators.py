"""Scales devices up to people, and withholds the counts that are small enough to single someone out."""

from __future__ import annotations

from pyspark.sql import functions as F

from mobility_sample.component import DAY_COLUMNS, Component, on_days


class OutputIndicators(Component):
    COMPONENT_ID = "OutputIndicators"

    def execute(self) -> None:
        dates = self.configuration[f"{self.COMPONENT_ID}.{self.own['use_case']}"]
        counts = self.spark.read.parquet(self.path("Silver", "present_population_silver"))
        published = counts.where(on_days(dates["start_date"], dates["end_date"])).where(
            F.col("devices") >= int(self.own["k"])
        )
        population = (F.col("devices") * int(self.own["people_per_device"])).alias("population")
        time = F.date_format("time_point", "HH:mm").alias("time")
        self.write(
            published.select("zone", time, population, *DAY_COLUMNS), self.path("Gold", "present_population_zone_gold")
        )
