"""Drops repeated and incomplete events, and replaces each device's id by a pseudonym."""

from __future__ import annotations

from pyspark.sql import functions as F

from mobility_sample.component import Component, QualityStop, on_days
from mobility_sample.pseudonyms import pseudonym

EVENT_SCHEMA = "device string, timestamp timestamp, longitude double, latitude double"


class EventCleaning(Component):
    COMPONENT_ID = "EventCleaning"

    def execute(self) -> None:
        raw = self.spark.read.csv(self.path("Bronze", "event_data_bronze"), schema=EVENT_SCHEMA, header=True)
        events = raw.where(on_days(self.own["data_period_start"], self.own["data_period_end"]))
        is_sound = F.expr("device is not null and timestamp is not null and longitude + latitude is not null")

        total, sound = events.agg(F.count("*"), F.count_if(is_sound)).collect()[0]
        self.log.info("%d of %d events are complete", sound, total)
        if total - sound > total * float(self.own["max_error_share"]):
            raise QualityStop(f"{total - sound} of {total} events are incomplete")

        cleaned = events.where(is_sound).distinct().withColumn("device", F.udf(pseudonym)("device"))
        self.write(cleaned, self.path("Silver", "event_data_silver"))
