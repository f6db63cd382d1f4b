"""Runs the planned steps, and keeps the ledger and the record true at every moment in between."""

from __future__ import annotations

import time
from typing import Sequence

from ...errors import NodeError
from ..account.days import Days
from ..account.ledger import Batch, Ledger
from ..account.planning import enter_start
from ..account.task import Task, Work
from ..clock import timestamp
from ..context import Launch
from ..layout import LEDGER
from ..lock.lock import Lock
from ..manifest import Step
from ..outcome import QUALITY_STOP_CODE, Ended, Outcome
from ..templates import Renderer
from .attempts import Attempts
from .execution import execute
from .outputs import Listing, Objects, Outputs, count
from .results import is_empty
from .workspace import Workspace


def step_renderer(run: Renderer, step: Step, days: Days | None) -> Renderer:
    """A step with no period of its own sees the study period."""
    if step.period is None:
        return run
    return run._replace(days=days, own=step.period.own if run.days is None else None)


class StepRunner:
    def __init__(self, launch: Launch, lock: Lock, ledger: Ledger, workspace: Workspace, renderer: Renderer) -> None:
        self._launch = launch
        self._lock = lock
        self._ledger = ledger
        self._workspace = workspace
        self._renderer = renderer
        self._outputs = Outputs(launch.home, launch.site)
        self._attempts = Attempts(launch.home, self._outputs)
        self._receipts: dict[str, bytes] = {}

    def save(self) -> None:
        self._lock.confirm()
        self._launch.reporter.take_logs()
        self._launch.reporter.publish({**self._receipts, LEDGER: self._ledger.encode()})
        self._receipts = {}

    def run_all(self, planned: Sequence[Work], doomed: Sequence[Objects]) -> None:
        record, say = self._launch.record, self._launch.console.say
        for index, work in enumerate(planned):
            self._launch.interruption.check()
            step = work.task.step
            label = f"[{index + 1}/{len(planned)}] {step.name}"
            why_not = self._workspace.why_not_in_cluster(step)
            notes = [*work.notes, *([f"runs in client mode, because {why_not}"] if why_not else [])]
            for note in notes:
                say(f"{step.name} {note}")
            record.update_step(index, notes=notes or None)
            if work.invocations:
                self._run_step(index, label, work, [it.task for it in planned[:index]], doomed[index])
            else:
                self._workspace.write_step_files(step, step_renderer(self._renderer, step, work.task.wanted[-1]))
                record.update_step(index, state="already-done")
                say(f"{label} already done")
            self._inspect_results(work.task)

    def _run_step(self, index: int, label: str, work: Work, before: Sequence[Task], doomed: Objects) -> None:
        record, say = self._launch.record, self._launch.console.say
        started = time.monotonic()
        periods = [days.to_json() for days in work.invocations if days is not None]
        record.update_step(index, state="running", startedAt=timestamp(), periods=periods or None)
        say(f"{label} started")
        self._ledger.forget(work.task.step.key, work.replaced)
        try:
            for number, days in enumerate(work.invocations, 1):
                enter_start(self._ledger, work.task, before)
                code = self._invoke(work.task, days, doomed if number == 1 else {})
                if code != 0:
                    raise self._failure(index, work.task.step, code)
                if number == len(work.invocations):
                    record.update_step(index, state="succeeded", endedAt=timestamp(), exitCode=0)
                self.save()
        except (Ended, NodeError):
            say(f"{label} failed after {time.monotonic() - started:.0f} s")
            raise
        say(f"{label} succeeded in {time.monotonic() - started:.0f} s")

    def _failure(self, index: int, step: Step, code: int) -> Ended:
        state = "quality-stop" if code == QUALITY_STOP_CODE else "failed"
        self._launch.record.update_step(index, state=state, endedAt=timestamp(), exitCode=code)
        what = (
            "stopped the run on a critical quality warning"
            if state == "quality-stop"
            else f"failed with exit code {code}"
        )
        advice = f"mend the cause, then go on with resume={self._launch.run_id}"
        if self._ledger.attempt is not None:
            advice += " and, since it appends and is half-written, half-written=discard or half-written=keep"
        return Ended(Outcome(state, code, f"{step.name} {what}; {advice}"))

    def _invoke(self, task: Task, days: Days | None, doomed: Objects) -> int:
        launch, ledger, step = self._launch, self._ledger, task.step
        launch.interruption.check()
        command = self._workspace.command(step, step_renderer(self._renderer, step, days))
        if days is not None:
            launch.console.say(f"{step.name} works on {days}")
        before: Listing = {}
        if step.writes == "appends":
            ledger.attempt, before = self._attempts.begin(launch.run_id, task, days, doomed)
            strangers = [it for it, found in before.items() if found and it not in ledger.all_outputs()]
            if strangers:
                launch.console.say(
                    f"{step.name} appends to {strangers[0]}, which holds data that is not in the account; "
                    "any rows there for the same days will be doubled"
                )
        self.save()
        if count(doomed):
            self._outputs.delete(doomed)
            launch.console.say(f"{step.name} deleted {count(doomed)} object(s) of its earlier results")
        try:
            code = execute(command, launch, self._lock)
        except Ended:
            self._note_failure(before)
            raise
        if code != 0:
            self._note_failure(before)
            return code
        receipt = None
        if ledger.attempt is not None:
            receipt, self._receipts = self._attempts.receipt(ledger.attempt, before)
        ledger.attempt = None
        ledger.add(step.key, Batch(launch.run_id, 0, task.fingerprint, days, task.outputs, receipt))
        return 0

    def _note_failure(self, before: Listing) -> None:
        """The step's own outcome matters more than this, which the next launch can also work out."""
        attempt = self._ledger.attempt
        try:
            if attempt is not None:
                self._lock.confirm()
                if not self._attempts.record_failure(attempt, before):
                    self._ledger.attempt = None
                    self.save()
        except NodeError as error:
            self._launch.console.say(f"could not note what the step left behind: {error}")

    def _inspect_results(self, task: Task) -> None:
        renderer = step_renderer(self._renderer, task.step, task.wanted[-1])
        for name, location in renderer.render_all(task.step.results).items():
            output = self._outputs.name(location)
            try:
                if output is not None:
                    self._launch.record.add_result(name, location, is_empty(self._outputs.open(output)))
            except NodeError as error:
                self._launch.console.say(f"could not tell whether {name} has rows: {error}")
