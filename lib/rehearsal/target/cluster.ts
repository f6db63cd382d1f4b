import * as fs from 'node:fs';
import * as path from 'node:path';
import type { Network } from '../network';
import { findJava, findPython, type Java, type Python } from '../programs';
import type { Supervised } from '../supervised';
import type { Tools } from '../tools';
import { installClient, type Cloud, type StoreClient } from './clouds';
import type { ObjectStore } from './object-store';
import { hostPath, Sandbox, type NodeCommand } from './sandbox';
import type { Cluster } from './stack';
import { fitToThisComputer, installSpark, type Applications } from './yarn';

export const PRIMARY = 'primary';
export const WORKER = 'worker-1';

/** What nodes are not known to have, or what could only do harm here. */
const HIDDEN = [
  'aws',
  'gcloud',
  'gsutil',
  'spark-submit',
  'pyspark',
  'zstd',
  'cc',
  'gcc',
  'uv',
  'dnf',
  'yum',
  'apt-get',
];
/** How a company's computers reach the package indexes, which nodes that are not air-gapped install from. */
const INDEX_SETTINGS = /^(PIP_|UV_|(HTTPS?|NO)_PROXY$|(SSL_CERT_FILE|(REQUESTS|CURL)_CA_BUNDLE)$)/i;
/** Fetches the script `$1` with the copy command that follows its `$2` arguments, and runs it. */
const FETCH_AND_RUN =
  'script=$(mktemp -d)/${1##*/}; "${@:3+$2}" "$1" "$script" && chmod +x "$script" && exec "$script" "${@:3:$2}"';

/** The programs of this computer that stand for those of a cloud's release. */
export interface NodeSoftware {
  readonly java: Java;
  readonly client: StoreClient;
  /** By their path on the node. */
  readonly pythons: Readonly<Record<string, Python>>;
  readonly sparkHome: string;
  readonly yarnJars: readonly string[];
  readonly connectorJars: readonly string[];
}

export function gatherSoftware(cloud: Cloud, { spark, pythons }: Cluster, tools: Tools): NodeSoftware {
  return {
    java: findJava(),
    client: cloud.client(tools),
    pythons: Object.fromEntries(Object.entries(pythons).map(([file, version]) => [file, findPython([version])])),
    sparkHome: tools.sparkHome(spark),
    yarnJars: tools.yarnServers(spark),
    connectorJars: cloud.connector(tools, spark),
  };
}

export interface Surroundings {
  readonly cloud: Cloud;
  readonly region: string;
  readonly scratch: string;
  readonly network: Network;
  readonly store: ObjectStore;
  readonly tools: Tools;
}

/** Makes nodes as a cloud makes those of one cluster. */
export class NodeFactory {
  readonly applications: Applications;
  /** The Spark sizes that had to be cut down. */
  readonly scaled: readonly string[];

  constructor(
    private readonly cluster: Cluster,
    private readonly software: NodeSoftware,
    private readonly surroundings: Surroundings,
  ) {
    const { cloud, store, region } = surroundings;
    const { settings, scaled } = fitToThisComputer(cluster.sparkDefaults);
    this.scaled = scaled;
    this.applications = {
      ...software,
      hadoopSettings: cloud.hadoopSettings(store.endpoint, region),
      sparkDefaults: settings,
      defaultPython: cloud.defaultPython,
    };
  }

  /** A node as its image leaves it. */
  boot(name: string): Sandbox {
    const { cloud, region, scratch, network, store, tools } = this.surroundings;
    const { java, client, pythons, sparkHome, yarnJars, connectorJars } = this.software;
    const indexes = network.isIsolated ? {} : indexSettings();
    const node = new Sandbox(name, {
      scratch,
      network,
      python: tools.python,
      nodes: [PRIMARY, WORKER],
      readable: [
        ...[java.home, client.folder, sparkHome, ...yarnJars, ...connectorJars],
        ...Object.values(pythons).map(({ prefix }) => prefix),
        ...Object.values(indexes)
          .map((value) => value.replace(/^file:\/\//, ''))
          .filter((value) => path.isAbsolute(value) && fs.existsSync(value)),
      ],
      hidden: HIDDEN,
      env: { LANG: 'C.UTF-8', ...indexes, ...cloud.environment(store.endpoint, region) },
    });
    for (const [file, { executable }] of Object.entries(pythons)) node.link(file, hostPath(executable));
    installClient(node, cloud, client);
    cloud.introduce(node, name === PRIMARY, this.cluster, region);
    if (cloud.sparkBeforeBootstrap) installSpark(node, this.applications);
    return node;
  }

  /** Runs the bootstrap actions in order, then installs Spark if the cloud does that afterwards. Returns one that failed. */
  async provision(
    node: Sandbox,
    options: Pick<NodeCommand, 'signal' | 'onLine'> = {},
  ): Promise<Supervised | undefined> {
    const { cloud } = this.surroundings;
    for (const { url, args } of this.cluster.bootstrapActions) {
      const command = ['bash', '-c', FETCH_AND_RUN, 'bootstrap', url, String(args.length), ...args, ...cloud.copy];
      const action = node.run({ command, user: cloud.user, ...options });
      if ((await action.ended) !== 0) return action;
    }
    if (!cloud.sparkBeforeBootstrap) installSpark(node, this.applications);
    return undefined;
  }
}

function indexSettings(): Record<string, string> {
  const settings = Object.entries(process.env).flatMap(([name, value = '']) =>
    INDEX_SETTINGS.test(name) ? [[name, value]] : [],
  );
  const direct = ['127.0.0.1', 'localhost', process.env.no_proxy ?? process.env.NO_PROXY ?? []].flat().join();
  return { ...Object.fromEntries(settings), no_proxy: direct, NO_PROXY: direct };
}
