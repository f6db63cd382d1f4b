import { z } from 'zod';

/** Text that TypeScript users may give as a number or a boolean. The deployment file's reader keeps it as typed. */
export const Scalar = z.union([z.string(), z.number(), z.boolean()]);

export const SettingsSchema = z.record(z.string(), z.record(z.string(), Scalar));

export const StudyPeriodSchema = z.union([z.strictObject({ start: z.string(), end: z.string() }), z.string()]);
