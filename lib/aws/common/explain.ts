import { CfnResource } from 'aws-cdk-lib/core';
import type { IConstruct } from 'constructs';

/**
 * Records on one resource why a rule of cdk-nag (`AwsSolutions-…`) or checkov (`CKV…`) does not apply to it,
 * where each scanner looks, so that a user's own scan shows the reason instead of a finding.
 */
export function explain(construct: IConstruct, reasons: Readonly<Record<string, string>>): void {
  const resource = CfnResource.isCfnResource(construct) ? construct : (construct.node.defaultChild as CfnResource);
  const checkov = Object.entries(reasons).filter(([id]) => id.startsWith('CKV'));
  const nag = Object.entries(reasons).filter(([id]) => !id.startsWith('CKV'));
  if (checkov.length > 0) resource.addMetadata('checkov', { skip: checkov.map(([id, comment]) => ({ id, comment })) });
  if (nag.length === 0) return;
  // cdk-nag 2 reads the template. Version 3 reads what Validations.acknowledge writes, which older CDKs lack.
  resource.addMetadata('cdk_nag', { rules_to_suppress: nag.map(([id, reason]) => ({ id, reason })) });
  resource.node.addMetadata('aws:cdk:acknowledged-rules', Object.fromEntries(nag));
}
