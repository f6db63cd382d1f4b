"""Settles a launch's study period, from its arguments, its manifest or the run that it resumes."""

from __future__ import annotations

from datetime import date, datetime, timezone

from ..errors import NodeError
from .account.booking import give_up
from .account.days import DAY, Days
from .account.ledger import Ledger
from .account.study_period import MOST_DAYS, Rolling, StudyPeriod, roll
from .arguments import Arguments
from .clock import day_in_zone
from .context import Launch
from .manifest import Manifest
from .outcome import Refused
from .resume import Resumed


def study_today(launch: Launch, manifest: Manifest, arguments: Arguments, started: datetime) -> date:
    today = day_in_zone(started, manifest.time_zone, launch.site.venv)
    if arguments.now is None:
        return today
    pretended = day_in_zone(arguments.now, manifest.time_zone, launch.site.venv)
    if pretended > today:
        raise Refused(
            f"now= names {pretended}, which has not begun in {manifest.time_zone}; it can only replay the past"
        )
    return pretended


def started_at(launch: Launch) -> datetime:
    """The launch's start, and not the end of its wait for the lock, which may lie past midnight."""
    return datetime.fromisoformat(launch.record.get("startedAt").replace("Z", "+00:00"))


def first_day_not_over(launch: Launch, manifest: Manifest, arguments: Arguments) -> date:
    try:
        return study_today(launch, manifest, arguments, started_at(launch))
    except NodeError:
        # The zone is unknown here, and the period has been found to be over in all of them.
        return started_at(launch).date() - DAY


def start_owing(ledger: Ledger, name: str, start: date) -> None:
    """Days before `start` that the schedule had missed are given up."""
    schedule = ledger.schedule(name)
    owed_from = schedule.owed_from or start
    give_up(ledger, [Days(owed_from, start - DAY)] if owed_from < start else [])
    ledger.update_schedule(name, first_day=schedule.first_day or start, owed_from=max(start, owed_from))


def settle_period(
    launch: Launch, manifest: Manifest, arguments: Arguments, ledger: Ledger, resumed: Resumed | None
) -> StudyPeriod | None:
    """A rolling period also enters the ledger as owed, until a run has done it."""
    started = started_at(launch)
    asked = arguments.period or manifest.period
    if resumed is not None and resumed.period is not None:
        if isinstance(arguments.period, Days) and arguments.period != resumed.period.days:
            raise Refused(f"run {resumed.id} was for {resumed.period.days}; leave out either period= or resume=")
        return resumed.period
    if isinstance(asked, Rolling):
        today = study_today(launch, manifest, arguments, started)
        days_ahead = max(
            (it.period.days_after + it.period.reads_ahead for it in manifest.steps if it.period), default=0
        )
        is_scheduled = arguments.period is None
        owed_from = ledger.schedule(manifest.name).owed_from if is_scheduled and arguments.catch_up else None
        rolled = roll(asked, today, days_ahead, owed_from, launch.console.say)
        if is_scheduled and owed_from is None:
            start_owing(ledger, manifest.name, rolled.days.start)
        period: StudyPeriod | None = rolled._replace(is_rolling=isinstance(manifest.period, Rolling))
    else:
        period = None if asked is None else StudyPeriod([asked])
    require_days_over(launch, manifest, arguments, period and period.days, started)
    return period


def require_days_over(
    launch: Launch, manifest: Manifest, arguments: Arguments, study: Days | None, started: datetime
) -> None:
    needs = [] if study is None else [(study.end, "the study period")]
    needs += [] if arguments.give_up is None else [(arguments.give_up.end, "give-up=")]
    for step in manifest.steps:
        wanted = step.wanted(study)
        if wanted is not None and step.period is not None:
            length = wanted.length - step.period.days_before - step.period.days_after
            if length > MOST_DAYS:
                raise Refused(
                    f"{step.name} is asked for {wanted}, which is {length} days, and the limit is {MOST_DAYS}; "
                    "give a shorter period, or catch-up=false"
                )
            needs.append((wanted.end + DAY * step.period.reads_ahead, step.name))
    last_day, needed_by = max(needs, key=lambda need: need[0], default=(date.min, ""))
    # A day that is over everywhere needs no time zone data.
    if arguments.now is None and last_day < started.astimezone(timezone.utc).date() - DAY:
        return
    if last_day >= study_today(launch, manifest, arguments, started):
        raise Refused(
            f"{needed_by} needs {last_day}, which is not over yet in {manifest.time_zone}; "
            f"launch on {last_day + DAY} or later, or give an earlier period"
        )
