import type { Margin } from './catalogue';
import { NO_MARGIN, type Component } from './component';
import { following } from './component-dates';

export interface Widening extends Margin {
  /** The later components that ask for the added days. */
  readonly for: readonly string[];
}

const NONE: Widening = { ...NO_MARGIN, for: [] };

function wider(a: Widening, b: Widening = NONE): Widening {
  return {
    before: Math.max(a.before, b.before),
    after: Math.max(a.after, b.after),
    for: [...new Set([...a.for, ...b.for])],
  };
}

/** The days that each component must add to the study period so that the ones after it find all that they read. */
export function widen(components: readonly Component[]): Map<Component, Widening> {
  const widenings = new Map<Component, Widening>();
  const needed = new Map<string, Widening>();
  for (const component of components.toReversed()) {
    // Monthly components do without the days past a month's ends, and take whatever days of it there are.
    const byDay = following(component.dates) !== 'not' && component.dates?.unit === 'day';
    const own = byDay ? component.writes.reduce((sum, { identity }) => wider(sum, needed.get(identity)), NONE) : NONE;
    widenings.set(component, own);
    if (!byDay) continue;
    for (const { identity, margin } of component.reads) {
      const asks = margin.before + margin.after > 0 ? [component.id] : [];
      const need = { before: own.before + margin.before, after: own.after + margin.after, for: [...own.for, ...asks] };
      needed.set(identity, wider(need, needed.get(identity)));
    }
  }
  return widenings;
}
