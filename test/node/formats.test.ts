import * as fs from 'node:fs';
import * as path from 'node:path';
import { rowStep, TestNode } from '../support/launcher';
import { ROOT } from '../support/paths';

/** Written by the first release, after a night that succeeded and one whose last step failed midway. Never edit it. */
const HOME = path.join(ROOT, 'test', 'fixtures', 'formats', 'home-1');

function nodeWithOldHome(): TestNode {
  const node = new TestNode();
  fs.cpSync(HOME, node.site.home, { recursive: true });
  const steps = [rowStep('Clean', { factor: 10 }), rowStep('Score', { source: 'Clean' })];
  return node.deploy(steps, { name: 'nightly', period: { kind: 'last-days', days: 1 } });
}

describe('format 1', () => {
  test('of the run record is read by the commands', () => {
    expect(nodeWithOldHome().record('second-night')).toMatchObject({
      state: 'failed',
      period: { start: '2023-01-09', end: '2023-01-09' },
      steps: [{ state: 'already-done' }, { state: 'succeeded' }, { name: 'Score', state: 'failed', exitCode: 1 }],
      results: [{ name: 'cleaned', empty: false }],
    });
  });

  test('of the record, the ledger and the attempt lets a run be resumed', async () => {
    const node = nodeWithOldHome();
    expect((await node.launch('resume=latest')).status).toBe(75);

    await node.succeed('resume=latest', 'half-written=discard');

    expect(node.calls()).toEqual(['Score 2023-01-09..2023-01-09']);
    expect(node.rows('Score')).toEqual(['2023-01-08,8', '2023-01-09,9']);
  });

  test('of the ledger and the receipts lets days be caught up on, and replaced', async () => {
    const node = nodeWithOldHome();

    await node.succeed('now=2023-01-11', 'half-written=discard');
    await node.succeed('period=2023-01-08', 'force=true');

    expect(node.rows('Score')).toEqual(['2023-01-08,80', '2023-01-09,9', '2023-01-10,100']);
  });
});
