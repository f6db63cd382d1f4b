import type { Component } from '../catalogue/component';
import { following } from './component-dates';
import type { Margin } from '../catalogue/known-component';

export interface Widening extends Margin {
  /** The later component that asks for the most days on each side. */
  readonly beforeFor?: string;
  readonly afterFor?: string;
}

const NONE: Widening = { before: 0, after: 0 };

function wider(a: Widening, b: Widening = NONE): Widening {
  const { before, beforeFor } = b.before > a.before ? b : a;
  const { after, afterFor } = b.after > a.after ? b : a;
  return { before, beforeFor, after, afterFor };
}

/** The days that each component must add to the study period so that the ones after it find all that they read. */
export function widen(components: readonly Component[]): Map<Component, Widening> {
  const widenings = new Map<Component, Widening>();
  const needed = new Map<string, Widening>();
  for (const component of components.toReversed()) {
    const { id, dates, reads, writes } = component;
    // Monthly components do without the days past a month's ends, and take whatever days of it there are.
    const byDay = following(dates) !== 'not' && dates?.unit === 'day';
    const own = byDay ? writes.reduce((sum, { identity }) => wider(sum, needed.get(identity)), NONE) : NONE;
    widenings.set(component, own);
    for (const { identity, margin } of byDay ? reads : []) {
      const need = {
        before: own.before + margin.before,
        beforeFor: own.before > 0 ? own.beforeFor : id,
        after: own.after + margin.after,
        afterFor: own.after > 0 ? own.afterFor : id,
      };
      needed.set(identity, wider(need, needed.get(identity)));
    }
  }
  return widenings;
}
