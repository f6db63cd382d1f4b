import type { Calendar } from '../../runs/account/calendar';
import { daysIn, wholeMonth } from '../../runs/account/days';
import type { CauseGroup } from '../../runs/waiting';
import {
  calendarView,
  cellsOf,
  hasMergedTables,
  incompleteCause,
  MARKS,
  MERGED_TABLES,
  NOTHING_DATED,
  outdatedCause,
  waitingCause,
  type CalendarRow,
  type CalendarView,
  type Cell,
  type Look,
} from './calendar-view';
import { markup, type Markup } from './markup';

/** The text's signs, but for two that would look like noise in a square. */
const SIGNS: Readonly<Record<Look, string>> = { ...MARKS, done: '✓', 'not made': '' };

function classOf(look: Look): string {
  return look.replace(' ', '-');
}

function square(when: string, { look, partition }: Cell): Markup {
  if (look === undefined) return markup`<span></span>`;
  const waiting = partition && waitingCause(partition);
  const details = [
    `${when}: ${look}`,
    waiting && `waits ${waiting}`,
    partition && outdatedCause(partition),
    partition && incompleteCause(partition),
    partition?.found && 'it was there before; no run made it',
  ];
  return markup`<span class="${classOf(look)}" title="${details.filter(Boolean).join('\n')}">${SIGNS[look]}</span>`;
}

function monthOfRow(calendar: Calendar, { line }: CalendarRow, month: string): Markup {
  const cells = cellsOf(calendar, line, month);
  const whole = line.unit === 'month' ? cells.find(({ look }) => look !== undefined) : undefined;
  const squares = whole === undefined ? cells.map((cell) => square(cell.day, cell)) : square(month, whole);
  return markup`<td><div class="days">${squares}</div></td>`;
}

function block(calendar: Calendar, { grid }: CalendarView, months: readonly string[]): Markup {
  const heads = months.map((month) => {
    const numbers = daysIn(wholeMonth(month)).map((_, index) => markup`<span>${index + 1}</span>`);
    return markup`<th>${month}<div class="days" style="width:${numbers.length * 14}px">${numbers}</div></th>`;
  });
  const rows = grid.map((row) => {
    const title = `${row.line.step} writes ${row.line.tables.map(({ name }) => name).join(', ')}`;
    return markup`
<tr><td class="rest" title="${title}">${row.label}</td>${months.map((month) => monthOfRow(calendar, row, month))}</tr>`;
  });
  return markup`<div class="scroll"><table class="calendar">
<tr><th>Table</th>${heads}</tr>${rows}</table></div>`;
}

function list({ listed }: CalendarView): Markup {
  const rows = listed.map(
    ({ label, days, look }) => markup`
<tr class="${classOf(look)}"><td class="label">${label}</td><td class="state">${look}</td>
<td class="rest">${days}</td></tr>`,
  );
  return markup`<div class="scroll"><table>
<tr><th>Table</th><th>State</th><th>${listed.some(({ days }) => days !== '') && 'Span'}</th></tr>${rows}</table></div>`;
}

export function causesNotice(look: Look, title: string, groups: readonly CauseGroup[]): Markup {
  const items = groups.map(
    ({ cause, touched }) => markup`<dt>${cause}</dt>${touched.map((line) => markup`<dd>${line}</dd>`)}`,
  );
  return markup`<div class="notice ${classOf(look)}"><span class="state">${title}</span><dl>${items}</dl></div>`;
}

export function calendarCard(calendar: Calendar): Markup {
  const view = calendarView(calendar);
  const legend = (Object.keys(MARKS) as Look[]).map(
    (look) =>
      markup`<span><span class="days"><span class="${classOf(look)}">${SIGNS[look]}</span></span> ${look}</span>`,
  );
  return markup`
<details class="card" open>
<summary><h2>${view.title}</h2></summary>
${view.blocks.map((months) => block(calendar, view, months))}
${view.grid.length > 0 && view.blocks.length === 0 && markup`<p class="quiet">${NOTHING_DATED}</p>`}
<p class="quiet legend">${view.blocks.length > 0 && legend}${hasMergedTables(view) && markup`<span>${MERGED_TABLES}</span>`}</p>
${view.listed.length > 0 && list(view)}
${view.notes.map(({ look, title, groups }) => causesNotice(look, title, groups))}
</details>`;
}
