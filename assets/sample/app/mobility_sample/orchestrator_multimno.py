"""Usage: orchestrator_multimno.py <pipeline.json>. Submits each component in turn, and stops at the first failure."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path

from mobility_sample.configuration import QUALITY_STOP, open_log, read_configuration


def run_pipeline(pipeline_file: str) -> int:
    pipeline = json.loads(Path(pipeline_file).read_text(encoding="utf-8"))
    general = pipeline["general_config_path"]
    log = open_log(read_configuration(general), "orchestrator")
    submit = ["spark-submit", *pipeline["spark_submit_args"], str(Path(__file__).with_name("main_multimno.py"))]
    for entry in pipeline["pipeline"]:
        component = entry["component_id"]
        code = subprocess.call([*submit, component, general, entry["component_config_path"]])
        log.info("%s ended with code %d", component, code)
        if code != 0:
            return QUALITY_STOP if code == QUALITY_STOP else 1
    return 0


if __name__ == "__main__":
    sys.exit(run_pipeline(sys.argv[1]))
