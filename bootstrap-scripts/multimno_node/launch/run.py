"""A run from the moment that it holds the lock: plan everything, refuse or prepare, then run the steps."""

from __future__ import annotations

from typing import Sequence

from ..stores import Store
from .account.appending import Choices
from .account.fingerprint import fingerprint
from .account.ledger import Attempt, Ledger, read_ledger
from .account.planning import plan_work, wanted_ranges
from .account.study_period import StudyPeriod
from .account.task import Task, Work
from .arguments import Arguments
from .context import Launch
from .dating import settle_period
from .layer import fetch, inside
from .lock.lock import Lock
from .manifest import Manifest
from .outcome import Refused
from .record.reporter import LogFolder
from .resume import Resumed, find_resumed
from .seed import copy_seed_data
from .steps.attempts import Attempts, choice_needed, describe_attempt
from .steps.environment import runtime_python
from .steps.outputs import Changes, Outputs, count
from .steps.runner import StepRunner, step_renderer
from .steps.workspace import Workspace
from .templates import Renderer, placeholders_in


class Run:
    def __init__(self, launch: Launch, manifest: Manifest, arguments: Arguments, artifacts: Store) -> None:
        self._launch = launch
        self._manifest = manifest
        self._arguments = arguments
        self._artifacts = artifacts
        self._outputs = Outputs(launch.home, launch.site)
        self._attempts = Attempts(launch.home, self._outputs)
        self._logs = launch.site.workdir / "logs"

    def perform(self, lock: Lock) -> None:
        launch, manifest, arguments = self._launch, self._manifest, self._arguments
        ledger = read_ledger(launch.home)
        resumed = (
            None if arguments.resume is None else find_resumed(launch.home, ledger, manifest.name, arguments.resume)
        )
        period = settle_period(launch, manifest, arguments, ledger, resumed)
        force = arguments.force or (resumed is not None and resumed.forced)
        self._announce(period, resumed, force)

        renderer = self._renderer(period)
        choices = Choices(force, arguments.half_written, renderer.days)
        left = ledger.attempt and self._attempts.left_by(ledger.attempt)
        planned = self._plan(self._tasks(renderer, period, resumed), ledger, choices, left)
        doomed = [self._attempts.objects_of(work.replaced, work.task.step.name) for work in planned]

        launch.interruption.check()
        workspace = Workspace(launch.site, manifest, arguments.spark_conf, launch.presence)
        runner = StepRunner(launch, lock, ledger, workspace, renderer)
        if ledger.attempt is not None:
            self._settle_attempt(ledger.attempt, left)
            ledger.attempt = None
        ledger.latest[manifest.name] = launch.run_id
        for index, work in enumerate(planned):
            # At once, so that this run can be resumed in its turn even if it fails before it gets there.
            if work.task.finished_before and not work.invocations:
                launch.record.update_step(index, state="already-done")
        runner.save()

        launch.reporter.logs = LogFolder(self._logs)
        workspace.prepare(self._artifacts, renderer, launch.console)
        self._seed(workspace, ledger)
        runner.run_all(planned, doomed)
        if period is not None and manifest.name in ledger.owed_from:
            ledger.settle_debt(manifest.name, period.days)
            runner.save()

    def _announce(self, period: StudyPeriod | None, resumed: Resumed | None, force: bool) -> None:
        record, say = self._launch.record, self._launch.console.say
        record.update(resumedFrom=resumed and resumed.id, forced=force or None)
        if resumed is not None:
            say(f"resuming run {resumed.id}")
        if period is not None:
            parts = [part.to_json() for part in period.parts]
            record.update(period=period.days.to_json(), periodParts=parts if len(parts) > 1 else None)
            say(f"study period {period.days}")

    def _renderer(self, period: StudyPeriod | None) -> Renderer:
        site = self._launch.site
        values = {
            **self._manifest.values,
            **self._arguments.values,
            "home": site.home.rstrip("/"),
            "workdir": str(site.workdir),
            "logs": str(self._logs),
            "python": runtime_python(site),
            "master": site.master,
            "runId": self._launch.run_id,
        }
        return Renderer(values, period and period.days)

    def _tasks(self, renderer: Renderer, period: StudyPeriod | None, resumed: Resumed | None) -> list[Task]:
        manifest, site = self._manifest, self._launch.site
        finished = [False] * len(manifest.steps) if resumed is None else resumed.finished(manifest.steps)
        tasks = []
        for step, finished_before in zip(manifest.steps, finished):
            wanted = wanted_ranges(step, manifest.steps, period)
            own_renderer = step_renderer(renderer, step, wanted[-1])
            # A value that is missing, or a file that is out of bounds, must not wait for the last step to be found.
            own_renderer.render(list(placeholders_in([step.action, step.files, step.results])))
            for name in step.files:
                inside(site.workdir, name)
            # Outputs that move with the dates differ between one invocation and the next, so they prove nothing.
            are_fixed = not any("date" in placeholder for placeholder in placeholders_in(step.outputs))
            outputs = self._outputs.names(map(renderer.render, step.outputs)) if are_fixed else []
            summary = fingerprint(step, manifest, renderer.values, site.runtime, is_dated=wanted[0] is not None)
            tasks.append(Task(step, summary, outputs, wanted, finished_before))
        return tasks

    def _plan(self, tasks: Sequence[Task], ledger: Ledger, choices: Choices, left: Changes | None) -> list[Work]:
        """Asks all questions together, since one answer settles them all."""
        question = ledger.attempt and choice_needed(ledger.attempt, left, choices.half_written)
        try:
            planned = plan_work(tasks, ledger, choices)
        except Refused as refusal:
            raise Refused(f"{question}\n{refusal}" if question else str(refusal)) from None
        if question:
            raise Refused(question)
        return planned

    def _settle_attempt(self, attempt: Attempt, left: Changes | None) -> None:
        say = self._launch.console.say
        if left is not None and left.is_nothing:
            say(f"{describe_attempt(attempt)} left nothing behind")
        elif left is None or self._arguments.half_written == "keep":
            say(f"keeping what {describe_attempt(attempt)} left behind, as asked; rows that it wrote can be doubled")
        else:
            self._outputs.delete(left.added)
            say(f"deleted the {count(left.added)} object(s) that {describe_attempt(attempt)} left behind")
            for output in left.rewritten:
                say(f"{output} stays as it is, because {attempt.step} rewrites it by itself")

    def _seed(self, workspace: Workspace, ledger: Ledger) -> None:
        if self._manifest.input_data is None:
            return
        archive = workspace.own_folder / "input-data.tar"
        fetch(self._artifacts, self._manifest.input_data, archive)
        copied = copy_seed_data(archive, self._launch.home, ledger.all_outputs())
        if copied:
            self._launch.console.say(f"copied {copied} file(s) of input data to the home folder")
