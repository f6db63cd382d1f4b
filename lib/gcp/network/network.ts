import { ComputeFirewall } from '@cdktf/provider-google/lib/compute-firewall';
import { ComputeNetwork } from '@cdktf/provider-google/lib/compute-network';
import { ComputeRouter } from '@cdktf/provider-google/lib/compute-router';
import { ComputeRouterNat } from '@cdktf/provider-google/lib/compute-router-nat';
import { ComputeSubnetwork } from '@cdktf/provider-google/lib/compute-subnetwork';
import { ComputeSubnetworkIamMember } from '@cdktf/provider-google/lib/compute-subnetwork-iam-member';
import type { TerraformResource } from 'cdktf';
import { Construct } from 'constructs';
import { SUBNETWORK_PATH } from '../settings/names';
import { dataprocAgent, ownBinding, serviceAgent, type Placement } from '../common/project';

export interface NetworkProps {
  readonly placement: Placement;
  readonly subnetwork?: string;
  readonly airGapped: boolean;
  readonly dependsOn: TerraformResource[];
}

const ADDRESSES = '10.64.0.0/20';

/** The nodes' subnetwork: the user's, or one in a network of its own. */
export class Network extends Construct {
  /** The subnetwork, as Dataproc takes it. */
  readonly subnetworkUri: string;
  readonly network?: ComputeNetwork;
  readonly subnetwork?: ComputeSubnetwork;
  readonly ready: readonly TerraformResource[];

  constructor(scope: Construct, id: string, props: NetworkProps) {
    super(scope, id);
    const { project, region, name } = props.placement;
    if (props.subnetwork !== undefined) {
      this.subnetworkUri = props.subnetwork;
      this.ready = this.shareSubnetwork(props);
      return;
    }

    this.network = new ComputeNetwork(this, 'Resource', {
      project,
      name,
      autoCreateSubnetworks: false,
      // Private Google Access goes by the default route, even from nodes with no public address.
      deleteDefaultRoutesOnCreate: false,
      dependsOn: props.dependsOn,
    });
    const network = this.network.id;
    this.subnetwork = new ComputeSubnetwork(this, 'Subnetwork', {
      project,
      region,
      name,
      network,
      ipCidrRange: ADDRESSES,
      // Dataproc would turn this on itself, and the next apply turn it off.
      privateIpGoogleAccess: true,
      logConfig: { aggregationInterval: 'INTERVAL_15_MIN', flowSampling: 0.1, metadata: 'EXCLUDE_ALL_METADATA' },
    });
    this.subnetworkUri = `projects/${project}/regions/${region}/subnetworks/${name}`;
    const betweenNodes = new ComputeFirewall(this, 'BetweenNodes', {
      project,
      name: `${name}-between-nodes`,
      network,
      direction: 'INGRESS',
      sourceRanges: [ADDRESSES],
      allow: ['tcp', 'udp', 'icmp'].map((protocol) => ({ protocol })),
    });
    this.ready = [this.subnetwork, betweenNodes, ...(props.airGapped ? [] : [this.addNat(props.placement, network)])];
  }

  private addNat({ project, region, name }: Placement, network: string): TerraformResource {
    const router = new ComputeRouter(this, 'Router', { project, region, name, network });
    return new ComputeRouterNat(this, 'Nat', {
      project,
      region,
      name: `${name}-nat`,
      router: router.name,
      natIpAllocateOption: 'AUTO_ONLY',
      sourceSubnetworkIpRangesToNat: 'ALL_SUBNETWORKS_ALL_IP_RANGES',
    });
  }

  /** In a Shared VPC, Dataproc's agent attaches the nodes, and that of Google's APIs the workers that come and go. */
  private shareSubnetwork({ placement, subnetwork = '', dependsOn }: NetworkProps): TerraformResource[] {
    const [, host, region, name] = SUBNETWORK_PATH.exec(subnetwork) ?? [];
    if (name === undefined || host === placement.project || placement.grantServiceAgents === false) return [];
    return Object.entries({
      Dataproc: dataprocAgent,
      GoogleApis: (number: string) => `${number}@cloudservices.gserviceaccount.com`,
    }).map(
      ([agent, address]) =>
        new ComputeSubnetworkIamMember(this, agent, {
          project: host,
          region,
          subnetwork: name,
          role: 'roles/compute.networkUser',
          member: serviceAgent(this, placement, address),
          condition: ownBinding(placement),
          dependsOn,
        }),
    );
  }
}
