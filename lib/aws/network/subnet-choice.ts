import type { ISubnet, IVpc } from 'aws-cdk-lib/aws-ec2';
import type { Finding } from '../../findings/findings';
import { awsRules } from '../settings/rules';

interface Choice {
  readonly vpc?: IVpc;
  readonly subnet?: ISubnet;
  readonly airGapped?: boolean;
}

export function chooseSubnet({ vpc, subnet, airGapped }: Choice): ISubnet | undefined {
  const [routed, isolated] = [vpc?.privateSubnets[0], vpc?.isolatedSubnets[0]];
  return subnet ?? (airGapped === true ? (isolated ?? routed) : (routed ?? isolated));
}

export function checkSubnet(choice: Choice): Finding[] {
  const { vpc, airGapped } = choice;
  const subnet = chooseSubnet(choice);
  if (vpc === undefined) {
    if (subnet === undefined) return [];
    return [awsRules.finding('emr-subnet', { key: 'subnet', message: 'a subnet is given without its VPC' })];
  }
  if (subnet === undefined) {
    return [awsRules.finding('emr-subnet', { key: 'vpc', message: 'the VPC has no private or isolated subnet' })];
  }
  const place = { key: 'subnet', value: subnet.node.path };
  if (vpc.publicSubnets.includes(subnet)) {
    return [awsRules.finding('emr-subnet', { ...place, message: `${place.value} is public` })];
  }
  if (airGapped !== true || !vpc.privateSubnets.includes(subnet)) return [];
  return [awsRules.finding('emr-subnet-not-isolated', { ...place, message: `${place.value} has a route out` })];
}
