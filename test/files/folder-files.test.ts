import * as fs from 'node:fs';
import * as path from 'node:path';
import { listFolder } from '../../lib/files/folder-files';
import { checkInputData, listInputData } from '../../lib/workload/input-data';
import { LIMITS } from '../../lib/files/limits';
import { scratch } from '../support/paths';

test("files come sorted, without other tools' litter", () => {
  const folder = scratch({ 'b/c.csv': '1', a: '22', '.DS_Store': '', 'b/.c.csv.crc': '' });
  expect(listInputData(folder).files.map(({ name, size }) => [name, size])).toEqual([
    ['a', 2],
    ['b/c.csv', 1],
  ]);
});

test('a link inside the folder is followed', () => {
  const folder = scratch({ 'real/a': '1' });
  fs.symlinkSync('real', path.join(folder, 'alias'));
  expect(listFolder(folder).files.map(({ name }) => name)).toEqual(['alias/a', 'real/a']);
});

test.each(['../../outside', '../../data-private', 'nowhere', '..', '.'])(
  'a link to %s is refused, and not listed',
  (target) => {
    const folder = scratch({ outside: 'private', 'data-private/x': 'private', 'data/sub/a': '1' });
    fs.symlinkSync(target, path.join(folder, 'data', 'sub', 'link'));
    const { files, findings } = listFolder(path.join(folder, 'data'));
    expect(files.map(({ name }) => name)).toEqual(['sub/a']);
    expect(findings).toMatchObject([{ id: 'link-leaves-folder', value: target }]);
  },
);

test('seed data above the limit is sent to inputs', () => {
  const folder = scratch({ huge: '' });
  fs.truncateSync(path.join(folder, 'huge'), LIMITS.inputDataBytes + 1);
  expect(checkInputData(folder)).toMatchObject([{ id: 'folder-too-large', remedy: expect.stringContaining('inputs') }]);
});

test("seed data cannot pose as the launcher's records", () => {
  expect(checkInputData(scratch({ 'state/ledger.json': '{}' }))).toMatchObject([{ id: 'input-data-reserved' }]);
});
