import type { PlatformName } from '../../deployment/platforms';
import { UserError } from '../../findings/findings';

const SIGN_IN: Partial<Record<PlatformName, string>> = {
  aws: "sign in with 'aws sso login', or set AWS_PROFILE or the AWS_ACCESS_KEY_ID pair",
  gcp: "sign in with 'gcloud auth application-default login', or set GOOGLE_APPLICATION_CREDENTIALS",
};

const NO_CREDENTIALS =
  /CredentialsProviderError|TokenProviderError|ExpiredToken|InvalidClientTokenId|InvalidAccessKeyId|UnrecognizedClient|SignatureDoesNotMatch|default credentials|invalid_grant|UNAUTHENTICATED|Anonymous caller|\b401\b/;
const UNREACHABLE =
  /\b(ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ECONNRESET|ETIMEDOUT|E(NET|HOST)UNREACH|UNAVAILABLE)\b|TimeoutError/;
const FORBIDDEN = /AccessDenied|PERMISSION_DENIED|Forbidden|\b403\b/;

/** Node reports a failure to connect to each of a host's addresses as one error with no message of its own. */
export function firstLineOf(error: unknown): string {
  const [cause = error] = error instanceof AggregateError ? (error.errors as unknown[]) : [];
  const { name, message } = cause as Partial<Error>;
  return (message || name || String(cause)).split('\n')[0] ?? '';
}

export function isRefusal(error: unknown): boolean {
  const { name = '', code = '' } = (error ?? {}) as NodeJS.ErrnoException;
  return code === 'EACCES' || FORBIDDEN.test(`${name} ${code} ${firstLineOf(error)}`);
}

/** What a cloud's SDK threw, as a line that says what to do. Anything else is returned as it is. */
export function explainCloudError(error: unknown, platform: PlatformName): unknown {
  if (error instanceof UserError || typeof error !== 'object' || error === null) return error;
  const cloud = platform === 'aws' ? 'AWS' : platform === 'gcp' ? 'Google Cloud' : 'the store';
  const { name = '', code = '' } = error as NodeJS.ErrnoException;
  const said = firstLineOf(error);
  const clues = `${name} ${code} ${said}`;
  const explained = (fault: string, remedy = 'check the credentials'): UserError =>
    new UserError(`${fault}: ${said}\n  remedy: ${remedy}`);
  if (NO_CREDENTIALS.test(clues)) return explained(`there are no valid credentials for ${cloud}`, SIGN_IN[platform]);
  if (UNREACHABLE.test(clues)) {
    return explained(`${cloud} cannot be reached`, 'check the network, the region, and any proxy or endpoint setting');
  }
  if (FORBIDDEN.test(clues)) {
    return explained(`${cloud} refused access`, 'use an identity with the rights that docs/operating.md lists');
  }
  if (/Region is missing/.test(clues)) return explained('no region is set', "set 'aws.region' or AWS_REGION");
  return error;
}
