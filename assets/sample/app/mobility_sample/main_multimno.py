"""Usage: spark-submit main_multimno.py <component id> <general ini> <component ini>."""

from __future__ import annotations

import sys

from mobility_sample.component import Component, QualityStop
from mobility_sample.configuration import QUALITY_STOP, read_configuration
from mobility_sample.event_cleaning import EventCleaning
from mobility_sample.output_indicators import OutputIndicators
from mobility_sample.present_population import PresentPopulationEstimation

CONSTRUCTORS: dict[str, type[Component]] = {
    EventCleaning.COMPONENT_ID: EventCleaning,
    PresentPopulationEstimation.COMPONENT_ID: PresentPopulationEstimation,
    OutputIndicators.COMPONENT_ID: OutputIndicators,
}


def run_component(component_id: str, general_file: str, component_file: str) -> int:
    component = CONSTRUCTORS[component_id](read_configuration(general_file, component_file))
    try:
        component.execute()
    except QualityStop as stop:
        component.log.error("critical quality warning: %s", stop)
        return QUALITY_STOP
    finally:
        component.spark.stop()
    return 0


if __name__ == "__main__":
    sys.exit(run_component(*sys.argv[1:]))
