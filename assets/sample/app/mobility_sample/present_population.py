"""Counts, at regular time points, the devices in each zone: each device by its event nearest in time."""

from __future__ import annotations

from datetime import datetime, timedelta

from mobility_sample.component import Component, on_days

DEVICES_PER_ZONE = """
with time_points as (
  select explode(sequence(timestamp(:first), timestamp(:last), make_dt_interval(0, 0, 0, :gap))) as time_point
), positions as (
  select time_point, min_by(struct(longitude, latitude), abs(bigint(timestamp) - bigint(time_point))) as place
  from events join time_points on abs(bigint(timestamp) - bigint(time_point)) <= :tolerance
  group by time_point, device
)
select zone, time_point, count(*) as devices,
  year(time_point) as year, month(time_point) as month, day(time_point) as day
from positions join zones on ST_Contains(ST_GeomFromWKT(outline), ST_Point(place.longitude, place.latitude))
group by zone, time_point
"""


class PresentPopulationEstimation(Component):
    COMPONENT_ID = "PresentPopulationEstimation"

    def execute(self) -> None:
        # Importing Sedona takes seconds, which the other components need not spend.
        from sedona.spark import SedonaContext

        sedona = SedonaContext.create(self.spark)
        first, last = (datetime.fromisoformat(self.own[key]) for key in ("data_period_start", "data_period_end"))
        tolerance = timedelta(seconds=int(self.own["tolerance_period_s"]))

        events = sedona.read.parquet(self.path("Silver", "event_data_silver_flagged"))
        events.where(on_days((first - tolerance).date(), (last + tolerance).date())).createTempView("events")
        zones = self.path("Bronze", "geographic_zones_data_bronze")
        sedona.read.csv(zones, schema="zone string, outline string", header=True).createTempView("zones")

        parameters = {
            "first": str(first),
            "last": str(last),
            "gap": int(self.own["time_point_gap_s"]),
            "tolerance": int(tolerance.total_seconds()),
        }
        self.write(sedona.sql(DEVICES_PER_ZONE, parameters), self.path("Silver", "present_population_silver"))
