import type { Finding } from '../../../findings/findings';
import type { ParsedPeriod } from '../../study-period';
import { listed, replacesOutput, type Component } from '../catalogue/component';
import { following } from '../dates/component-dates';
import { finding } from '../rules';

/** Components without dates rebuild what they delete, so only the dated ones lose anything. */
function checkErasing(id: 'erases-results' | 'schedule-erases-results', components: readonly Component[]): Finding[] {
  const erasing = components.filter(
    ({ dates, known, clearings }) => dates !== undefined && known?.dates !== 'compared' && clearings.length > 0,
  );
  const clearings = erasing.flatMap((component) => component.clearings);
  const [first] = clearings;
  if (first === undefined) return [];
  const switches = [...new Set(clearings.map(({ key }) => key))];
  const mend = `settings: { DEFAULT: { ${switches.map((key) => `${key}: false`).join(', ')} } }`;
  const when = id === 'erases-results' ? 'a run' : 'each scheduled launch';
  return [
    finding(id, {
      ...first.place,
      value: first.value,
      message: `with ${first.key} on, ${when} deletes the results of all earlier periods of ${listed(erasing)}`,
      remedy: `To keep them, add ${mend}; the launcher then leaves out the days that are done. If only the latest period matters, acknowledge this.`,
    }),
  ];
}

/** A pipeline that follows a study period and only appends is wholly in the launcher's account, and gets no warning. */
function checkAppending(components: readonly Component[], hasPeriod: boolean): Finding[] {
  const firstReplacing = components.findIndex(replacesOutput);
  const appending = components.filter(
    (component, index) =>
      component.appends &&
      !replacesOutput(component) &&
      (!hasPeriod || following(component.dates) !== 'wholly' || (firstReplacing >= 0 && firstReplacing < index)),
  );
  const [first] = appending;
  if (first === undefined) return [];
  const message = `the output of ${listed(appending)} is appended to, so a period that is run again outside the launcher is doubled, and one that is done is not redone after a change`;
  return [finding('appends-results', { ...first.place, value: first.id, message })];
}

function overlap(a: Component, b: Component): boolean {
  const [[first], [second]] = [a.dates?.own ?? [], b.dates?.own ?? []];
  return first === undefined || second === undefined || (first.start <= second.end && second.start <= first.end);
}

function checkRepeats(
  components: readonly Component[],
  keys: ReadonlyMap<Component, string>,
  hasPeriod: boolean,
): Finding[] {
  const lastWriter = new Map<string, Component>();
  const lastWithKey = new Map<string | undefined, Component>();
  const repeats: Component[] = [];
  const findings: Finding[] = [];
  for (const component of components) {
    const twin = lastWithKey.get(keys.get(component));
    const isRepeat = twin !== undefined && component.appends && (hasPeriod || overlap(twin, component));
    if (isRepeat) repeats.push(component);
    for (const { key, value, place, outputs } of isRepeat ? [] : component.clearings) {
      const [earlier] = outputs.flatMap(({ identity }) => lastWriter.get(identity) ?? []);
      if (earlier === undefined) continue;
      const message = `with ${key} on, ${component.label} deletes what the entry on line ${earlier.place.line} of the pipeline wrote`;
      findings.push(finding('erases-earlier-step', { ...place, value, message, remedy: `Set ${key} = False here.` }));
    }
    lastWithKey.set(keys.get(component), component);
    for (const { identity } of component.writes) lastWriter.set(identity, component);
  }
  const [first] = repeats;
  if (first === undefined) return findings;
  const message = `the pipeline has ${listed(repeats)} more than once for the same output and days`;
  return [...findings, finding('repeated-step', { ...first.place, value: first.id, message })];
}

/** What a run could delete or double. */
export function checkResults(
  components: readonly Component[],
  keys: ReadonlyMap<Component, string>,
  hasPeriod: boolean,
): Finding[] {
  return [
    ...checkErasing('erases-results', components),
    ...checkAppending(components, hasPeriod),
    ...checkRepeats(components, keys, hasPeriod),
  ];
}

/** The same for a run that repeats by itself. */
export function checkSchedule(components: readonly Component[], period: ParsedPeriod | undefined): Finding[] {
  const findings = checkErasing('schedule-erases-results', components);
  const monthly = components.filter(({ dates }) => following(dates) !== 'not' && dates?.unit !== 'day');
  if (period?.kind === 'last-days' && monthly[0] !== undefined) {
    const message = `${listed(monthly)} would work on a month of which only some days are there`;
    findings.push(finding('schedule-part-of-month', { ...monthly[0].place, value: monthly[0].id, message }));
  }
  for (const component of components) {
    const { dates, label } = component;
    const pinned = dates?.keys.find(({ follows }) => !follows);
    if (pinned === undefined || following(dates) !== 'partly' || dates?.unit === 'span' || replacesOutput(component))
      continue;
    const message = `${pinned.key} stays ${pinned.text}, so ${label} appends the same days at each launch`;
    findings.push(finding('schedule-doubles-results', { ...pinned.place, value: pinned.text, message }));
  }
  return findings;
}
