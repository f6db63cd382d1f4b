import type { Construct } from 'constructs';
import { formatFinding, isError, type Finding } from '../findings/findings';

/** Errors stop synth, all together and with or without a CLI; `warn` attaches a warning in the platform's own way. */
export function reportFindings(
  scope: Construct,
  findings: readonly Finding[],
  warn: (id: string, text: string) => void,
): void {
  scope.node.addValidation({ validate: () => findings.filter(isError).map(formatFinding) });
  for (const finding of findings) {
    if (!isError(finding)) warn(`multimno-cdk:${finding.id}`, formatFinding(finding));
  }
}
