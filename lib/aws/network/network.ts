import * as ec2 from 'aws-cdk-lib/aws-ec2';
import type { PolicyDocument } from 'aws-cdk-lib/aws-iam';
import { Aws, Fn, Tags } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import type { AirGap } from './air-gap';
import { allow, attachPolicy, logGroup, roleFor } from '../common/helpers';

export interface NetworkProps {
  readonly availabilityZone?: string;
  /** Without it the nodes reach the internet through a NAT gateway. */
  readonly airGap?: AirGap;
}

const NETWORK_RANGE = '10.0.0.0/16';
const NODES_RANGE = '10.0.0.0/20';
const GATEWAY_RANGE = '10.0.16.0/28';
const ANYWHERE = '0.0.0.0/0';

/** One private subnet, since a cluster lives in one zone. `ec2.Vpc` is not used because it looks the zones up. */
export class Network extends Construct {
  readonly vpc: ec2.IVpc;
  private readonly vpcId: string;
  private readonly availabilityZone: string;

  constructor(scope: Construct, id: string, { availabilityZone, airGap }: NetworkProps) {
    super(scope, id);
    Tags.of(this).add('Name', this.node.path.slice(-255));
    this.availabilityZone = availabilityZone ?? Fn.select(0, Fn.getAzs());
    this.vpcId = new ec2.CfnVPC(this, 'Vpc', {
      cidrBlock: NETWORK_RANGE,
      enableDnsHostnames: true,
      enableDnsSupport: true,
    }).ref;
    const { subnetId, routeTableId } = this.addSubnet('Nodes', NODES_RANGE);
    new ec2.CfnVPCEndpoint(this, 'S3', {
      vpcId: this.vpcId,
      serviceName: `com.amazonaws.${Aws.REGION}.s3`,
      vpcEndpointType: 'Gateway',
      routeTableIds: [routeTableId],
      policyDocument: airGap?.s3,
    });
    if (airGap === undefined) this.addWayOut(routeTableId);
    else this.addInterfaces(subnetId, airGap.interfaces);
    this.addFlowLog();

    this.vpc = ec2.Vpc.fromVpcAttributes(this, 'Attributes', {
      vpcId: this.vpcId,
      vpcCidrBlock: NETWORK_RANGE,
      availabilityZones: [this.availabilityZone],
      ...(airGap === undefined
        ? { privateSubnetIds: [subnetId], privateSubnetRouteTableIds: [routeTableId] }
        : { isolatedSubnetIds: [subnetId], isolatedSubnetRouteTableIds: [routeTableId] }),
    });
  }

  private addSubnet(name: string, cidrBlock: string): { subnetId: string; routeTableId: string } {
    const { vpcId, availabilityZone } = this;
    const subnet = new ec2.CfnSubnet(this, name, { vpcId, availabilityZone, cidrBlock, mapPublicIpOnLaunch: false });
    const ids = { subnetId: subnet.ref, routeTableId: new ec2.CfnRouteTable(this, `${name}Routes`, { vpcId }).ref };
    new ec2.CfnSubnetRouteTableAssociation(this, `${name}Association`, ids);
    return ids;
  }

  private addWayOut(nodesRouteTableId: string): void {
    const { subnetId, routeTableId } = this.addSubnet('Public', GATEWAY_RANGE);
    const gatewayId = new ec2.CfnInternetGateway(this, 'InternetGateway').ref;
    const attachment = new ec2.CfnVPCGatewayAttachment(this, 'Attachment', {
      vpcId: this.vpcId,
      internetGatewayId: gatewayId,
    });
    const route = new ec2.CfnRoute(this, 'PublicRoute', { routeTableId, gatewayId, destinationCidrBlock: ANYWHERE });
    const address = new ec2.CfnEIP(this, 'NatAddress', { domain: 'vpc' });
    for (const resource of [route, address]) resource.node.addDependency(attachment);
    const nat = new ec2.CfnNatGateway(this, 'Nat', { subnetId, allocationId: address.attrAllocationId });
    new ec2.CfnRoute(this, 'NodesRoute', {
      routeTableId: nodesRouteTableId,
      natGatewayId: nat.ref,
      destinationCidrBlock: ANYWHERE,
    });
  }

  private addInterfaces(subnetId: string, policies: Readonly<Record<string, PolicyDocument>>): void {
    const https = { ipProtocol: 'tcp', fromPort: 443, toPort: 443, cidrIp: NODES_RANGE };
    const group = new ec2.CfnSecurityGroup(this, 'EndpointGroup', {
      vpcId: this.vpcId,
      groupDescription: 'Interface endpoints',
      securityGroupIngress: [{ ...https, description: 'HTTPS from the nodes' }],
      securityGroupEgress: [{ ...https, description: 'In place of the default rule, which allows everything' }],
    });
    for (const [service, policyDocument] of Object.entries(policies)) {
      new ec2.CfnVPCEndpoint(this, service, {
        vpcId: this.vpcId,
        serviceName: `com.amazonaws.${Aws.REGION}.${service}`,
        vpcEndpointType: 'Interface',
        privateDnsEnabled: true,
        subnetIds: [subnetId],
        securityGroupIds: [group.attrGroupId],
        policyDocument,
      });
    }
  }

  private addFlowLog(): void {
    const { logGroupArn, logGroupName } = logGroup(this, 'FlowLogs');
    const role = roleFor(this, 'FlowLogRole', 'vpc-flow-logs');
    const actions = ['logs:CreateLogStream', 'logs:PutLogEvents', 'logs:DescribeLogStreams'];
    attachPolicy(this, 'FlowLogPolicy', role, [allow(actions, [logGroupArn])]);
    new ec2.CfnFlowLog(this, 'FlowLog', {
      resourceId: this.vpcId,
      resourceType: 'VPC',
      trafficType: 'REJECT',
      logDestinationType: 'cloud-watch-logs',
      logGroupName,
      deliverLogsPermissionArn: role.roleArn,
    });
  }
}
