import { isTimeZone } from '../../study-period';
import { convertsToUtc } from '../catalogue/catalogue';
import { asInput, type Component } from '../catalogue/component';

/** The signs of a zone's offsets from UTC, in winter and in summer. */
function sidesOfUtc(timeZone: string): string[] {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  return ['2024-01-15', '2024-07-15'].flatMap(
    (day) => /GMT([+-])(?!00:00)/.exec(format.format(new Date(day)))?.[1] ?? [],
  );
}

/**
 * Where event cleaning converts local times to UTC, a day's folder is whole only once the neighbouring day is cleaned
 * too: the next one east of Greenwich, the one before to the west. Its readers therefore need that day.
 */
export function awaitUtcDays(components: readonly Component[]): Component[] {
  const sides = new Map<string, string[]>();
  return components.map((component) => {
    const reads = component.reads.map((input) => {
      const [east, west] = ['+', '-'].map((side) => Number(sides.get(input.identity)?.includes(side) === true));
      if (!east && !west) return input;
      const { daysBefore = 0, daysAfter = 0 } = input.use;
      const use = {
        ...input.use,
        daysBefore: Math.max(daysBefore, west ?? 0),
        daysAfter: Math.max(daysAfter, east ?? 0),
      };
      return asInput(input, use, false);
    });
    const [events] = component.writes;
    const zone = component.config.text('General', 'local_timezone');
    if (component.id === 'EventCleaning' && convertsToUtc(component.own) && events && zone && isTimeZone(zone)) {
      sides.set(events.identity, sidesOfUtc(zone));
    }
    return { ...component, reads };
  });
}
