import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { callCommand } from '../support/command';
import { deploymentFile } from '../support/deployment-file';
import { ROOT, scratch } from '../support/paths';

const STORE = "kubernetes:\n  store: { endpoint: 'http://minio.storage:9000', bucket: mobility, secretName: keys }\n";
const JOB = 'workload: { kind: sparkJar, jar: job.py, mainClass: Main }\n';

function runApp(platform: string, file: string, out: string) {
  const env = { ...process.env, MULTIMNO_DEPLOYMENT: file, CDK_OUTDIR: out, CDK8S_OUTDIR: out };
  return spawnSync(process.execPath, [path.join(ROOT, 'dist', 'bin', `${platform}.js`)], { env, encoding: 'utf8' });
}

test("an app writes where its variable says, prints warnings with their line, and ignores others' sections", () => {
  const out = scratch();
  const file = deploymentFile(`${JOB}sparkConf: { spark.my.token: abc }\n${STORE}gcp: { projekt: p }`);
  const { status, stderr } = runApp('kubernetes', file, out);
  expect(stderr).toMatch(/^\S*multimno.yaml:2: sparkConf.spark.my.token: warning \[possible-secret\] .*\n.*\n$/);
  expect(status).toBe(0);
  expect(fs.readdirSync(out)).toContainEqual(expect.stringMatching(/\.yaml$/));
});

test('an app stops on errors, giving them all, with no stack trace and no output', () => {
  const out = scratch();
  const { status, stderr } = runApp(
    'aws',
    deploymentFile(`${JOB}airgapped: true\naws: { releaseLabel: emr-5.0.0 }`),
    out,
  );
  expect(status).toBe(1);
  expect(stderr).toMatch(/:2: airgapped: error[^]*:3: aws.releaseLabel: error/);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(fs.readdirSync(out)).toEqual([]);
});

test('synth asks which platform is meant where there are several', async () => {
  await expect(callCommand('synth', '--file', deploymentFile(`${JOB}aws:\n${STORE}`))).rejects.toThrow(/--platform/);
});
