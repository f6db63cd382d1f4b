import { z } from 'zod';

/** Text that TypeScript users may give as a number or a boolean. The deployment file's reader keeps it as typed. */
export const Scalar = z.union([z.string(), z.number(), z.boolean()]);

export const SettingsSchema = z.record(z.string(), z.record(z.string(), Scalar));

export const StudyPeriodSchema = z.union([z.strictObject({ start: z.string(), end: z.string() }), z.string()]);

/** spark-submit drops a setting of any other name, with only a line in its log. */
export const SparkSettingName = z.string().regex(/^spark\.[^\s=]+$/, 'a name that starts with spark.');

export const WheelPath = z.string().regex(/\.whl\s*$/, 'the path of a .whl file');
