import { once } from 'node:events';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { createInterface } from 'node:readline';
import { findJava, findPython } from '../../lib/rehearsal/programs';
import { QUICK_JVM } from '../../lib/rehearsal/spark-settings';
import { Tools, type SparkMinor } from '../../lib/rehearsal/tools';
import { only, type Manifest } from './kubernetes-manifests';
import { Pod, type Image, type NodeOptions } from './kubernetes-node';
import type { Certificate } from './kubernetes-trial';
import type { Finished } from './offline';
import { scratch } from './paths';

/** The image's own where this computer has it. */
export const IMAGE_PYTHON = findPython(['3.10']);

/** What the image's entry point makes of the variables that Spark gives an executor. */
const START_EXECUTOR = `
options=(); for name in "\${!SPARK_JAVA_OPT_@}"; do options+=("\${!name}"); done
exec "$JAVA_HOME/bin/java" "\${options[@]}" "-Xmx$SPARK_EXECUTOR_MEMORY" -cp "$SPARK_CONF_DIR:$SPARK_HOME/jars/*" \\
  org.apache.spark.scheduler.cluster.k8s.KubernetesExecutorBackend --driver-url "$SPARK_DRIVER_URL" \\
  --app-id "$SPARK_APPLICATION_ID" --executor-id "$SPARK_EXECUTOR_ID" --cores "$SPARK_EXECUTOR_CORES" \\
  --hostname "$SPARK_EXECUTOR_POD_IP" --podName "$SPARK_EXECUTOR_POD_NAME" \\
  --resourceProfileId "$SPARK_RESOURCE_PROFILE_ID"`;

/** PySpark and this computer's Java and Python, laid out as in the official image. Spark is not on PATH there either. */
export function sparkImage(spark: SparkMinor = '3.5', python = IMAGE_PYTHON): Image {
  const home = new Tools().sparkHome(spark);
  const java = findJava().home;
  const inside = (folder: string) => !path.relative('/usr', folder).startsWith('..');
  return {
    files: {
      ...Object.fromEntries(['bin', 'jars', 'python'].map((name) => [`/opt/spark/${name}`, path.join(home, name)])),
      ...Object.fromEntries([java, fs.realpathSync(python.prefix)].filter((it) => !inside(it)).map((it) => [it, it])),
    },
    programs: { python3: python.executable },
    env: { SPARK_HOME: '/opt/spark', JAVA_HOME: java, LANG: 'C.UTF-8', JDK_JAVA_OPTIONS: QUICK_JVM.join(' ') },
    workdir: '/opt/spark/work-dir',
    entryPoint: ['bash', '-c', START_EXECUTOR],
  };
}

/** One of the driver's calls to the API server. */
export interface ApiRequest {
  readonly verb: string;
  readonly allowed: boolean;
  readonly body?: Manifest;
}

/** Runs the Job against a stand-in API server that has the certificate `tls`, and each pod that it creates there. */
export async function runWithExecutors(
  options: NodeOptions,
  image: Image,
  tls: Certificate,
): Promise<Finished & { requests: ApiRequest[] }> {
  const { metadata, spec } = only(options.manifests, 'Job');
  const account = { token: 'token', namespace: metadata.namespace };
  const node = { ...options, serviceAccount: { ...account, 'ca.crt': tls.cert } };
  const driver = new Pod(node, image, 'driver', spec.template.spec);
  const settings = JSON.stringify({
    ...tls,
    ...account,
    rules: only(options.manifests, 'Role').rules,
    driver: { ...spec.template, metadata: { ...spec.template.metadata, name: driver.name } },
  });
  const file = path.join(scratch({ 'api.json': settings }), 'api.json');
  const api = node.offline.spawn([process.execPath, path.join(__dirname, 'kubernetes-api.js'), file]);

  async function runExecutor(pod: Manifest): Promise<void> {
    const executor = new Pod(node, image, pod.spec.hostname, pod.spec);
    await executor.initialize();
    const { status, stderr } = await executor.run();
    if (status !== 0) throw new Error(`an executor ended with ${status}:\n${stderr}`);
  }

  const requests: ApiRequest[] = [];
  const executorLost = new Promise<never>((_, reject) =>
    createInterface(api.stdout!).on('line', (line) => {
      const request: ApiRequest = JSON.parse(line);
      requests.push(request);
      if (request.verb === 'create' && request.allowed) runExecutor(request.body).catch(reject);
    }),
  );
  try {
    await Promise.all([once(api.stderr!, 'data'), driver.initialize()]);
    return { ...(await Promise.race([driver.run(), executorLost])), requests };
  } finally {
    api.kill();
  }
}
