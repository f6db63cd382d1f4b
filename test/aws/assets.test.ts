import * as fs from 'node:fs';
import * as path from 'node:path';
import { DefaultStackSynthesizer, Stack, Stage, type App, type StackProps } from 'aws-cdk-lib/core';
import { EmrDeployment } from '../../lib/aws';
import { sha256 } from '../../lib/bundle/digest';
import { job, newApp, Synthesized } from '../support/cloudformation';
import { scratch } from '../support/paths';

function synthesize(scope: App | Stage, props?: StackProps) {
  const stack = new Stack(scope, 'Test', props);
  new EmrDeployment(stack, 'Emr', { workload: job() });
  const { directory, stacks } = scope.synth();
  const manifest = JSON.parse(fs.readFileSync(path.join(directory, `${stack.artifactId}.assets.json`), 'utf8'));
  const assets = Object.values<any>(manifest.files)
    .filter(({ source }) => !source.path.endsWith('.template.json'))
    .map(({ source, destinations }) => ({
      file: path.join(directory, source.path),
      key: Object.values<any>(destinations)[0].objectKey as string,
    }));
  return { stack, template: stacks[0]!.template, assets, present: assets.map(({ file }) => fs.existsSync(file)) };
}

const deployable = synthesize(newApp(scratch()));

test('each artifact is an asset whose key is its own name, with the bytes that the name promises', () => {
  expect(deployable.assets.map(({ key }) => path.extname(key)).sort()).toEqual(['.jar', '.json', '.sh', '.zip']);
  for (const { file, key } of deployable.assets) expect(key).toBe(sha256(fs.readFileSync(file)) + path.extname(key));
});

test.each([
  ['a snapshot test', () => newApp()],
  ['a command that bundles another stack', () => newApp(scratch(), { 'aws:cdk:bundling-stacks': ['Other'] })],
])('%s sees the same template, and leaves no file that could be published', (_what, app) => {
  const { template, present } = synthesize(app());
  expect(template).toEqual(deployable.template);
  expect(present).toEqual([false, false, false, false]);
});

test.each([
  ['the CDK toolkit runs an app in a temporary folder', () => newApp(undefined, { 'aws:cdk:bundling-stacks': ['**'] })],
  ['the stack is in a stage', () => new Stage(newApp(scratch()), 'Production')],
])('the files are there when %s', (_what, scope) => {
  expect(synthesize(scope()).present).toEqual([true, true, true, true]);
});

test("nodes look in the synthesizer's own folder, and a prefix that is no folder is refused", () => {
  const withPrefix = (bucketPrefix: string) =>
    synthesize(newApp(), {
      synthesizer: new DefaultStackSynthesizer({ bucketPrefix, fileAssetsBucketName: 'assets' }),
    });
  const { BootstrapActions } = new Synthesized(withPrefix('team/').stack).one('EMR::Cluster');
  expect(BootstrapActions[0].ScriptBootstrapAction.Args).toContain('artifacts=s3://assets/team');
  expect(() => withPrefix('team-')).toThrow("ends in '/'");
});
