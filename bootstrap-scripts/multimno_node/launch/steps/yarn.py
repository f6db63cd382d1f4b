"""What the launcher must know of YARN."""

from __future__ import annotations

import os
import re
import subprocess

CALL_SECONDS = 60
# The NodeManager replaces these wherever they stand in a container's command or variables.
EXPANDED = re.compile(r"\{\{|\}\}|<CPS>|<LOG_DIR>|<ADD_OPENS>")


def container_variable(value: str) -> str:
    """YARN writes a variable into a shell script between double quotes, and escapes nothing."""
    # An empty pair of quotes means nothing to the shell, and keeps YARN from recognising one of its marks.
    return re.sub(r"[{}<]", r'\g<0>""', re.sub(r'[\\"$`]', r"\\\g<0>", value))


def application_tag(token: str) -> str:
    return f"multimno-{token}"


def call(command: list[str]) -> str | None:
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=CALL_SECONDS, start_new_session=True
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    return done.stdout.decode(errors="replace") if done.returncode == 0 else None


def kill_applications(token: str) -> str | None:
    """In cluster mode they outlive their spark-submit. Says what it did, unless nothing was running."""
    tag = application_tag(token)
    # Spark carries the same client, for nodes without Hadoop's own commands.
    spark_class = (
        os.path.join(os.environ["SPARK_HOME"], "bin/spark-class") if "SPARK_HOME" in os.environ else "spark-class"
    )
    for client in (["yarn"], [spark_class, "org.apache.hadoop.yarn.client.cli.ApplicationCLI"]):
        # The default states leave out an application that is still being submitted.
        states = ["-appStates", "NEW,NEW_SAVING,SUBMITTED,ACCEPTED,RUNNING"]
        listed = call([*client, "application", "-list", *states, "-appTags", tag])
        if listed is None:
            continue
        ids = re.findall(r"^\s*(application_\d+_\d+)\s", listed, re.MULTILINE)
        if not ids:
            return None
        if call([*client, "application", "-kill", *ids]) is not None:
            return f"stopped the YARN application {', '.join(ids)}"
    return f"could not reach YARN; if an application with the tag {tag} still runs, end it with yarn application -kill"
