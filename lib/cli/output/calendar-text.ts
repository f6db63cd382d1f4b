import type { Calendar } from '../../runs/account/calendar';
import { daysIn, wholeMonth } from '../../runs/account/days';
import { causeLines, PAGE_WIDTH, wrap } from '../../runs/waiting';
import {
  calendarView,
  cellsOf,
  hasMergedTables,
  MARKS,
  MERGED_TABLES,
  NOTHING_DATED,
  type CalendarView,
} from './calendar-view';
import { visible } from './report';

const INDENT = '  ';
const GAP = '  ';
/** A number starts above its day. */
const RULER = '1   5    10   15   20   25   30 ';

/** Two columns that fit the page: a label that is too long for its own takes further lines above the content. */
function labelled(rows: readonly (readonly [label: string, content: string])[], contentWidth: number): string[] {
  const room = PAGE_WIDTH - contentWidth - GAP.length;
  const labels = rows.map(([label]) => {
    const words = visible(label);
    const narrow = wrap(words, room, INDENT);
    const breaksNoWord = narrow.join(' ').trim().split(/\s+/).length === words.trim().split(/\s+/).length;
    const lines = breaksNoWord ? narrow : wrap(words, PAGE_WIDTH, INDENT);
    return (lines.at(-1)?.length ?? Infinity) > room ? [...lines, ''] : lines;
  });
  const width = labels.reduce((widest, lines) => Math.max(widest, lines.at(-1)?.length ?? 0), 0);
  return labels.flatMap((lines, index) => [
    ...lines.slice(0, -1),
    `${(lines.at(-1) ?? '').padEnd(width)}${GAP}${rows[index]?.[1]}`.trimEnd(),
  ]);
}

function block(calendar: Calendar, { grid }: CalendarView, months: readonly string[]): string[] {
  const across = (cell: (month: string, length: number) => string): string =>
    months.map((month) => cell(month, daysIn(wholeMonth(month)).length)).join(' ');
  const ruler = across((_, length) => RULER.slice(0, length > 30 ? length : 28).padEnd(length));
  const rows = grid.map(({ label, line }) => {
    const marks = (month: string): string[] =>
      cellsOf(calendar, line, month).map(({ look }) => (look ? MARKS[look] : ' '));
    return [line.unit === 'month' ? `${label} (months)` : label, across((month) => marks(month).join(''))] as const;
  });
  return labelled([['', across((month, length) => month.padEnd(length))], ['', ruler], ...rows], ruler.length);
}

function list({ listed }: CalendarView): string[] {
  const rows = listed.map(({ label, days, look }) => [label, `${look.padEnd(12)}${days}`.trimEnd()] as const);
  return labelled(
    rows,
    rows.reduce((widest, [, content]) => Math.max(widest, content.length), 0),
  );
}

export function calendarText(calendar: Calendar): string[] {
  const view = calendarView(calendar);
  const legend = Object.entries(MARKS).map(([look, mark]) => `${mark} ${look}`);
  const paragraphs = [
    [view.title],
    ...view.blocks.map((months) => block(calendar, view, months)),
    view.grid.length > 0 && view.blocks.length === 0 ? [INDENT + NOTHING_DATED] : [],
    list(view),
    [view.blocks.length > 0 && legend.join('   '), hasMergedTables(view) && MERGED_TABLES].flatMap((line) =>
      line === false ? [] : INDENT + line,
    ),
    ...view.notes.map(({ title, groups }) => [title, ...causeLines(groups, INDENT, visible)]),
  ];
  return paragraphs.filter((lines) => lines.length > 0).flatMap((lines, index) => (index > 0 ? ['', ...lines] : lines));
}
