import { fileRules } from '../../files/rules';
import type { Finding, Place } from '../../findings/findings';

const NAME = /[A-Za-z0-9][\w.-]*\s*(?:\[[\w\s,.-]*\]\s*)?/.source;
const VERSION = /(?:[<>]=?|={2,3}|[!~]=)\s*[\w.*+!-]+\s*/.source;
const VERSIONS = `${VERSION}(?:,\\s*${VERSION})*(?:,\\s*)?`;
const MARKER = /;\s*[^\r\n#$\\]*['"][^\r\n#$\\]*/.source;
const BY_VERSION = new RegExp(`^${NAME}(?:${VERSIONS}|\\(\\s*${VERSIONS}\\)\\s*)?(?:${MARKER})?$`);
const BY_URL = new RegExp(`^${NAME}@\\s*\\S`);
const ARCHIVE = /\.(whl|zip|gz)$/;
const LONGEST = 1000;

/** A finding unless `typed` can be locked. One that names a URL can, where a local wheel stands in for it. */
export function checkRequirement(typed: string, place: Place, hasLocalWheels: boolean): Finding[] {
  const text = typed.trim();
  const isUrl = BY_URL.test(text);
  if (isUrl ? hasLocalWheels : text.length <= LONGEST && BY_VERSION.test(text) && !ARCHIVE.test(text)) return [];
  // A URL may hold credentials before its host or in its query, and findings end up in CI logs.
  const value = text.replace(/\/\/[^/\s]*@/g, '//').replace(/\?\S+/g, '');
  const message = `'${value}' ${isUrl ? 'names a URL, which cannot be locked' : 'is not a requirement'}`;
  const mended = text.replace(/^([\w.-]+)(?:\s*=\s*|\s+)(?=\d)/, '$1==');
  const remedy = mended !== text && /^[\w.-]+==[\w.*]+$/.test(mended) ? `Write ${mended}.` : undefined;
  return [fileRules.finding('requirement', { ...place, value, message, remedy })];
}

/** The one version of apache-sedona that `requirements` allow, if they name one. */
export function pinnedSedona(requirements: readonly string[]): string | undefined {
  return /^\s*apache[-_.]sedona\s*(?:\[.*\])?[ (]*== *(\d+\.\d+\.\d+)/im.exec(requirements.join('\n'))?.[1];
}
