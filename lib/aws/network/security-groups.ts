import { Port, SecurityGroup, type IVpc } from 'aws-cdk-lib/aws-ec2';
import { Tags } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import { EMR_POLICY_TAG } from '../access/roles';

/**
 * The three groups of a cluster in a private subnet, with every rule that EMR would otherwise add itself.
 * Rules that the stack does not know of tie the groups to each other, and then it cannot delete them.
 */
export class SecurityGroups extends Construct {
  readonly primary: SecurityGroup;
  readonly workers: SecurityGroup;
  readonly service: SecurityGroup;

  constructor(scope: Construct, id: string, vpc: IVpc) {
    super(scope, id);
    Tags.of(this).add(EMR_POLICY_TAG, 'true');
    this.primary = new SecurityGroup(this, 'Primary', { vpc, description: 'EMR primary node' });
    this.workers = new SecurityGroup(this, 'Workers', { vpc, description: 'EMR workers' });
    this.service = new SecurityGroup(this, 'Service', { vpc, description: 'EMR service', allowAllOutbound: false });

    const nodes = [this.primary, this.workers];
    for (const group of nodes) {
      for (const peer of nodes) {
        for (const port of [Port.allTcp(), Port.allUdp(), Port.allIcmp()]) {
          group.addIngressRule(peer, port, 'Between the nodes');
        }
      }
      group.connections.allowFrom(this.service, Port.tcp(8443), 'EMR manages the nodes');
    }
    this.service.addIngressRule(this.primary, Port.tcp(9443), 'The primary node reports to EMR');
  }
}
