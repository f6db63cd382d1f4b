import * as fs from 'node:fs';
import * as path from 'node:path';
import { listFolder } from '../../lib/files/folder-files';
import { SAMPLE } from './paths';

/** The sample's gold table, under the home folder. */
export const SAMPLE_GOLD = 'lakehouse/gold/present_population_zone';

export interface PopulationRow {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly time: string;
  readonly zone: string;
  readonly population: number;
}

const BRONZE = path.join(SAMPLE, 'data', 'lakehouse', 'bronze');
const HOUR_MS = 3_600_000;

function csvRows(file: string): string[] {
  return fs.readFileSync(file, 'utf8').trim().split('\n').slice(1);
}

function contains(outline: number[][], x: number, y: number): boolean {
  const crossings = outline.slice(1).filter(([x2, y2], index) => {
    const [x1, y1] = outline[index]!;
    return y1! > y !== y2! > y && x < x1! + ((y - y1!) * (x2! - x1!)) / (y2! - y1!);
  });
  return crossings.length % 2 === 1;
}

export function sortPopulation(rows: readonly PopulationRow[]): PopulationRow[] {
  const key = ({ day, time, zone }: PopulationRow) => `${100 + day} ${time} ${zone}`;
  return rows.toSorted((a, b) => key(a).localeCompare(key(b)));
}

/** The gold rows for these days of January 2023, worked out from the sample's CSV files without Spark or Sedona. */
export function expectedPopulation(days: readonly number[] = [8, 9]): PopulationRow[] {
  const zones = csvRows(path.join(BRONZE, 'spatial', 'geographic_zones', 'zones.csv')).map((row) => ({
    zone: row.slice(0, row.indexOf(',')),
    outline: [...row.matchAll(/(-?[\d.]+) ([\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]),
  }));
  const events = listFolder(path.join(BRONZE, 'mno_events'))
    .files.flatMap((file) => csvRows(file.path))
    .map((row) => row.split(','))
    .filter((fields) => !fields.includes(''))
    .map(([device, time, x, y]) => ({ device, at: Date.parse(`${time}Z`), x: Number(x), y: Number(y) }));

  return days.flatMap((day) =>
    [0, 6, 12, 18].flatMap((hour) => {
      const away = ({ at }: { at: number }) => Math.abs(at - Date.UTC(2023, 0, day, hour));
      const nearestLast = events.filter((event) => away(event) <= HOUR_MS).sort((a, b) => away(b) - away(a));
      const positions = [...new Map(nearestLast.map((event) => [event.device, event])).values()];
      return zones.flatMap(({ zone, outline }) => {
        const devices = positions.filter(({ x, y }) => contains(outline, x, y)).length;
        const time = `${String(hour).padStart(2, '0')}:00`;
        return devices >= 3 ? [{ year: 2023, month: 1, day, time, zone, population: devices * 5 }] : [];
      });
    }),
  );
}
