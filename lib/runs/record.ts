import { z } from 'zod';

const Days = z.object({ start: z.string(), end: z.string() });

const StepRecord = z.object({
  name: z.string(),
  key: z.string(),
  /** `already-done`: an earlier run did its whole period. */
  state: z.enum(['pending', 'running', 'succeeded', 'already-done', 'failed', 'quality-stop', 'cancelled']),
  /** The days that this run gave it. */
  periods: z.array(Days).optional(),
  startedAt: z.string().optional(),
  endedAt: z.string().optional(),
  exitCode: z.number().optional(),
  /** What the launcher kept, replaced or ran again, and why. */
  notes: z.array(z.string()).optional(),
});

/** `runs/<id>/record.json`, which the launcher rewrites as the run goes. Times are ISO 8601, in UTC. */
export const RunRecordSchema = z.looseObject({
  formatVersion: z.literal(1),
  id: z.string(),
  name: z.string(),
  layer: z.string(),
  /** `refused`: it ran nothing, because another run held the lock or a choice was needed. */
  state: z.enum(['running', 'succeeded', 'failed', 'quality-stop', 'cancelled', 'timed-out', 'refused']),
  exitCode: z.number().optional(),
  /** Why it ended as it did, and what to do. */
  message: z.string().optional(),
  period: Days.optional(),
  /** Where a rolling run caught up: the period of each launch that it stands for. */
  periodParts: z.array(Days).optional(),
  forced: z.boolean().optional(),
  resumedFrom: z.string().optional(),
  startedAt: z.string(),
  endedAt: z.string().optional(),
  /** A run that still says `running` after this time is dead. */
  aliveUntil: z.string().optional(),
  steps: z.array(StepRecord),
  results: z.array(z.object({ name: z.string(), location: z.string(), empty: z.boolean() })).optional(),
});

export type RunRecord = z.infer<typeof RunRecordSchema>;
