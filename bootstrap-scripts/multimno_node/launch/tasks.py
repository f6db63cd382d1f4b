"""Completes a run's steps with what only the launch knows: where their tables lie, and what their settings are."""

from __future__ import annotations

import re
from datetime import date
from typing import Sequence

from ..site import Site
from .account.days import Days
from .account.task import Task
from .fingerprint import fingerprint
from .layer import inside
from .manifest import Manifest, Step, Table
from .outcome import Refused
from .tables.places import Places
from .templates import Renderer, placeholders_in

NAMES_A_DAY = re.compile(r"%[^YymbB%]")


def step_renderer(run: Renderer, step: Step, days: Days | None, parts: dict[str, list[str]] | None = None) -> Renderer:
    """A step with no period of its own sees the study period."""
    listed = {**(step.tables.parts if step.tables else {}), **(parts or {})}
    renderer = run._replace(values={**run.values, **{f"part.{name}": ",".join(it) for name, it in listed.items()}})
    if step.period is None:
        return renderer
    own = step.period.own if run.days is None else step.period.pinned(Days(date.min, date.max))
    return renderer._replace(days=days, own=own)


def located_writes(step: Step, unit: str | None, renderer: Renderer, places: Places) -> list[Table]:
    """Empty unless all are reached, since a part proves nothing about what a step wrote."""
    plain = [Table("", output, cleared=step.writes == "replaces") for output in step.outputs]
    tables = [it for it in (plain if step.tables is None else step.tables.writes) if it.location is not None]
    # Outputs that move with the dates differ between one invocation and the next, so they prove nothing.
    if any("date" in placeholder for placeholder in placeholders_in([it.location for it in tables])):
        return []
    located: dict[str, Table] = {}
    for table in tables:
        name = places.name(renderer.render(table.location or ""))
        located.setdefault(
            name, table._replace(id=name, name=table.name or name, unit=table.unit if table.unit == unit else None)
        )
    return [] if "" in located else list(located.values())


def located_reads(
    step: Step, unit: str | None, writes: Sequence[Table], renderer: Renderer, places: Places
) -> list[Table]:
    """Those that cannot be reached are left out, but for a fixed span, which can be waited for by its dates."""
    reads = [
        it._replace(id=places.name(renderer.render(it.location or "")))
        for it in (step.tables.reads if step.tables else ())
    ]
    own = {table.id for table in writes}
    usable = [it for it in reads if (it.id or it.span) and it.id not in own and (unit or it.span or not it.unit)]
    return [*usable, *(it for it in writes if it.carried and it.unit)]


def tasks_of(
    manifest: Manifest, site: Site, renderer: Renderer, places: Places, finished: Sequence[bool]
) -> list[Task]:
    tasks = []
    for number, step in enumerate(manifest.steps):
        wanted = step.wanted(renderer.days)
        # A value that is missing, or a file that is out of bounds, must not wait for the last step to be found.
        placeholders = list(placeholders_in([step.action, step.files]))
        step_renderer(renderer, step, wanted).render([*placeholders, *placeholders_in(step.results)])
        for name in step.files:
            inside(site.workdir, name)
        unit = step.period.unit if step.period is not None and wanted is not None else None
        formats = [it["format"] for it in placeholders if "date" in it]
        by_month = bool(formats) and not any(NAMES_A_DAY.search(it.replace("%%", "")) for it in formats)
        writes = located_writes(step, unit, renderer, places)
        reads = located_reads(step, unit, writes, renderer, places)
        locations = [it.location for it in (step.tables.reads if step.tables else ()) if it.location is not None]
        is_blind = step.tables is None or not all(places.name(renderer.render(it)) for it in locations)
        settings = fingerprint(step, manifest, renderer.values, site.runtime, is_dated=wanted is not None)
        tasks.append(Task(number, step, settings, unit, by_month, reads, writes, finished[number], is_blind))
    return tasks


def find_task(tasks: Sequence[Task], typed: str) -> int:
    """The first with that name, or the one with that number."""
    for task in tasks:
        if typed.lower() in (task.name.lower(), str(task.number + 1)):
            return task.number
    names = ", ".join(dict.fromkeys(task.name for task in tasks))
    raise Refused(f"from-step={typed}: the run has no such step; give its number, or one of {names}")
