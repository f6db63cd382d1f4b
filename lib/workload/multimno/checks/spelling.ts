import type { Finding } from '../../../findings/findings';
import { nearest } from '../../../findings/nearest';
import { DATE_PAIRS } from '../dates/component-dates';
import { shown, type IniFile } from '../config/ini-file';
import { CLEAR_SWITCHES } from '../catalogue/known-component';
import { finding } from '../rules';

/** The keys that the rewriting relies on. In another letter case they would be passed over, here as by Multimno. */
const RELIED_ON = new Set([
  ...DATE_PAIRS.flat(),
  ...CLEAR_SWITCHES,
  'home_dir',
  'report_path',
  'local_timezone',
  'session_name',
  'spark.master',
  'use_case',
]);
const LOG_LEVELS = ['DEBUG', 'INFO', 'WARNING', 'ERROR', 'CRITICAL', 'NOTSET', 'WARN', 'FATAL'];

export function checkKeyCase({ sections }: IniFile): Finding[] {
  const findings: Finding[] = [];
  for (const entries of sections.values()) {
    for (const [key, { place }] of entries) {
      const meant = key.toLowerCase();
      if (meant === key || !RELIED_ON.has(meant) || entries.has(meant)) continue;
      const message = `Multimno reads ${meant}, and letter case counts`;
      findings.push(finding('ini-key-case', { ...place, value: key, message, remedy: `Write ${meant}.` }));
    }
  }
  return findings;
}

/** Python's logging takes a level's name in capitals alone. */
export function mendLogLevels(file: IniFile): Finding[] {
  return ['level', 'file_log_level'].flatMap((key) => {
    const entry = file.get('Logging', key);
    const value = shown(entry?.value ?? '');
    if (entry === undefined || LOG_LEVELS.includes(value) || value.includes('${')) return [];
    if (entry.pinned !== true && LOG_LEVELS.includes(value.toUpperCase())) {
      file.rewrite('Logging', key, value.toUpperCase(), 'Python knows log levels only in capitals');
      return [];
    }
    const meant = nearest(value, LOG_LEVELS);
    const message = `${key} is '${value}', not one of ${LOG_LEVELS.slice(0, 5).join(', ')}`;
    return finding('ini-value', { ...entry.place, value, message, remedy: meant && `Did you mean ${meant}?` });
  });
}

/** Other formats take quotes off a value. Where they are the cause of a fault, the remedy says so. */
export function explainQuotes(found: Finding): Finding {
  const isQuoted = found.file?.endsWith('.json') === false && /^(["']).*\1$/s.test(found.value ?? '');
  return isQuoted ? { ...found, remedy: 'Remove the quotes: in an INI file they are part of the value.' } : found;
}
