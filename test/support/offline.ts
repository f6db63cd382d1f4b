import { spawn, spawnSync, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';

export interface Finished {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface RunOptions {
  readonly cwd?: string;
  /** Laid over this process's environment and {@link HARMLESS_CLIENTS}. */
  readonly env?: NodeJS.ProcessEnv;
}

/** Dummy credentials, with telemetry, version checks and metadata look-ups off. */
export const HARMLESS_CLIENTS: NodeJS.ProcessEnv = {
  AWS_ACCESS_KEY_ID: 'testing',
  AWS_SECRET_ACCESS_KEY: 'testing',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
  CDK_DISABLE_VERSION_CHECK: 'true',
  CHECKPOINT_DISABLE: '1',
  DISABLE_VERSION_CHECK: 'true',
  CLOUDSDK_AUTH_DISABLE_CREDENTIALS: 'true',
  CLOUDSDK_COMPONENT_MANAGER_DISABLE_UPDATE_CHECK: 'true',
  CLOUDSDK_CORE_CHECK_GCE_METADATA: 'false',
  CLOUDSDK_CORE_DISABLE_USAGE_REPORTING: 'true',
  METADATA_SERVER_DETECTION: 'none',
  SPARK_LOCAL_IP: '127.0.0.1',
};

const isRoot = process.getuid?.() === 0;
const NEW_NETWORK = isRoot ? ['--net'] : ['--net', '--map-root-user'];

export const canGoOffline = spawnSync('unshare', [...NEW_NETWORK, 'ip', 'link', 'set', 'lo', 'up']).status === 0;

/** A network namespace with loopback alone, so that a cloud client that ignores its endpoint reaches nothing. */
export class Offline {
  private readonly servers: ChildProcess[] = [];

  private constructor(private readonly holder: ChildProcess) {}

  static async start(): Promise<Offline> {
    // `cat` ends when this process does, so a killed test leaves no namespace behind.
    const holder = spawn('unshare', [...NEW_NETWORK, 'sh', '-c', 'ip link set lo up && echo up && exec cat']);
    const [first] = await Promise.race([once(holder.stdout, 'data'), once(holder, 'exit')]);
    if (String(first).trim() !== 'up') throw new Error('could not make a network namespace');
    return new Offline(holder);
  }

  spawn(command: readonly string[], { cwd, env }: RunOptions = {}, stdio?: SpawnOptions['stdio']): ChildProcess {
    const enter = [
      '--target',
      String(this.holder.pid),
      '--net',
      ...(isRoot ? [] : ['--user', '--preserve-credentials']),
    ];
    return spawn('nsenter', [...enter, ...command], {
      cwd,
      env: { ...process.env, ...HARMLESS_CLIENTS, ...env },
      stdio: stdio ?? ['ignore', 'pipe', 'pipe'],
    });
  }

  async run(command: readonly string[], options: RunOptions = {}): Promise<Finished> {
    const child = this.spawn(command, options);
    const output = { stdout: '', stderr: '' };
    child.stdout!.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr!.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    const [status] = await once(child, 'close');
    return { status, ...output };
  }

  /** Starts a server and waits until it listens on `port`. */
  async serve(command: readonly string[], port: number, options: RunOptions = {}): Promise<void> {
    const server = this.spawn(command, options, 'ignore');
    this.servers.push(server);
    const probe = `for _ in {1..450}; do kill -0 $1 || exit 1; (: </dev/tcp/127.0.0.1/$0) 2>&- && exit; sleep 0.2; done; exit 1`;
    const { status } = await this.run(['bash', '-c', probe, String(port), String(server.pid)]);
    if (status !== 0) throw new Error(`${command.join(' ')} did not listen on port ${port}`);
  }

  stop(): void {
    for (const child of [...this.servers, this.holder]) child.kill('SIGKILL');
  }
}
