import * as fs from 'node:fs';
import * as path from 'node:path';
import { UserError } from '../../workload/findings';
import { filesBelow, writeFile } from '../folders';
import { freePorts, type Network } from '../network';
import type { Python } from '../programs';
import { HELPERS, Supervised } from '../supervised';
import type { Server } from '../tools';
import { splitUrl, type StoredObject } from './stack';

export interface StoreSetting {
  readonly scheme: 's3' | 'gs';
  readonly server: (port: number) => Server;
  readonly network: Network;
  readonly python: Python;
  readonly scratch: string;
  readonly onLine?: (line: string) => void;
}

/** The files below `folder`, as objects below `url`. */
export function objectsOf(folder: string, url: string): StoredObject[] {
  return filesBelow(folder)
    .map((name) => ({ url: `${url.replace(/\/$/, '')}/${name}`, file: path.join(folder, name) }))
    .filter(({ file }) => fs.statSync(file, { throwIfNoEntry: false })?.isFile());
}

function removeWithEmptyParents(file: string, top: string): void {
  fs.rmSync(file, { force: true });
  for (let folder = path.dirname(file); folder !== top && fs.readdirSync(folder).length === 0;) {
    fs.rmdirSync(folder);
    folder = path.dirname(folder);
  }
}

/** Moto or fake-gcs-server on loopback, with ways to fill it and to empty it into a folder. */
export class ObjectStore {
  private constructor(
    private readonly setting: StoreSetting,
    readonly port: number,
    private readonly server: Supervised,
  ) {}

  static async start(setting: StoreSetting): Promise<ObjectStore> {
    const { port } = await freePorts(['port']);
    const { command, env } = setting.server(port);
    const { network, python, scratch } = setting;
    const server = new Supervised({
      command,
      through: network.entrance,
      python: python.executable,
      env: { PATH: process.env.PATH, TMPDIR: scratch, ...env },
    });
    return new ObjectStore(setting, port, server);
  }

  get endpoint(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  /** Makes the buckets that `objects` need, and `buckets` besides. */
  async put(objects: readonly StoredObject[], buckets: readonly string[] = [], signal?: AbortSignal): Promise<void> {
    const uploads = objects.map((object, index) => {
      const { bucket, key } = splitUrl(object.url);
      if ('file' in object) return [bucket, key, object.file];
      const file = path.join(this.setting.scratch, 'texts', String(index));
      writeFile(file, object.text);
      return [bucket, key, file];
    });
    await this.transfer({ buckets: [...new Set([...buckets, ...uploads.map(([bucket]) => bucket)])], uploads }, signal);
  }

  /**
   * Brings `folder` up to date with `bucket`, leaving out the `deployed` objects.
   * Only a file among `uploaded` can be deleted, and only because the run deleted its object.
   */
  async fetch(
    bucket: string,
    folder: string,
    { uploaded, deployed }: Record<'uploaded' | 'deployed', readonly StoredObject[]>,
  ): Promise<void> {
    const keysOf = (objects: readonly StoredObject[]): string[] =>
      objects.map(({ url }) => splitUrl(url)).flatMap((place) => (place.bucket === bucket ? place.key : []));
    const listing = path.join(this.setting.scratch, 'listing.json');
    await this.transfer({ fetch: { bucket, folder, except: keysOf(deployed), listing } });
    const kept = new Set(JSON.parse(fs.readFileSync(listing, 'utf8')) as string[]);
    for (const key of keysOf(uploaded)) if (!kept.has(key)) removeWithEmptyParents(path.join(folder, key), folder);
  }

  async stop(): Promise<void> {
    await this.server.stop();
  }

  private async transfer(order: object, signal?: AbortSignal): Promise<void> {
    const { scheme, network, python, scratch, onLine } = this.setting;
    const file = path.join(scratch, 'order.json');
    writeFile(file, JSON.stringify(order));
    const client = new Supervised({
      command: [python.executable, '-I', '-X', 'utf8', path.join(HELPERS, 'transfer.py'), scheme, `${this.port}`, file],
      through: network.entrance,
      python: python.executable,
      env: { PATH: process.env.PATH },
      signal,
      onLine,
    });
    const first = await Promise.race([client, this.server].map(async (each) => (await each.ended, each)));
    if ((await client.stop()) === 0) return;
    signal?.throwIfAborted();
    throw new UserError(`the rehearsal's object store failed:\n${first.lines.slice(-10).join('\n')}`);
  }
}
