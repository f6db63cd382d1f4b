import * as path from 'node:path';
import { listFolder, soundFiles } from '../../files/folder-files';
import type { NodeTarget } from '../bundle';
import { failure } from '../programs';
import { describeTarget, fitsNode, parseWheelName, type WheelName } from './wheel-names';

export interface LocalWheel extends WheelName {
  readonly file: string;
  readonly path: string;
}

/** The wheel at `source`, which must be one that the nodes can install. */
export function wheelForNode(source: string, target: NodeTarget): LocalWheel {
  const file = path.basename(source);
  const wheel = parseWheelName(file);
  if (wheel === undefined) {
    throw failure(`${source} is not named as a wheel`, 'Give it back its name, such as app-1.0-py3-none-any.whl.');
  }
  if (!fitsNode(wheel, target)) {
    throw failure(`${file} does not fit the nodes: ${describeTarget(target)}`, 'Build the wheel for that platform.');
  }
  return { ...wheel, file, path: source };
}

/** Those that fit the nodes, oldest version first. A folder may well hold wheels for other machines too. */
export function wheelsInFolders(folders: readonly string[], target: NodeTarget): LocalWheel[] {
  return folders
    .flatMap((folder) => soundFiles(listFolder(folder, (name) => !name.endsWith('.whl'))))
    .flatMap(({ name: file, path: source }) => {
      const wheel = parseWheelName(file);
      return wheel !== undefined && fitsNode(wheel, target) ? [{ ...wheel, file, path: source }] : [];
    })
    .sort((a, b) => a.version.localeCompare(b.version, 'en', { numeric: true }));
}
