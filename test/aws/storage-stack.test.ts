import { addStacks } from '../../lib/aws/app';
import type { AwsSection } from '../../lib/aws/settings/schema';
import { job, newApp, readable } from '../support/cloudformation';

const KEY = 'arn:aws:kms:eu-west-1:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab';

function stacksOf(section: AwsSection) {
  const app = newApp();
  addStacks(app, 'study', { workload: job(), alerts: {}, tags: { team: 'a' } }, section);
  const assembly = app.synth();
  return { kept: assembly.getStackByName('study-storage'), compute: assembly.getStackByName('study-compute') };
}

function all({ template }: { template: any }, type: string): any[] {
  return Object.values<any>(template.Resources).flatMap((it) => (it.Type === type ? [readable(it.Properties)] : []));
}

test.each<[AwsSection, string[]]>([
  [{}, ['StorageBucket', 'StorageKey.Arn']],
  [{ bucket: 'statistics' }, ['StorageKey.Arn']],
  [{ key: KEY }, ['StorageBucket']],
])('with %j the compute stack reads %j, after the storage stack and with no export', (section, values) => {
  const { kept, compute } = stacksOf(section);
  const stored = all(kept, 'AWS::SSM::Parameter');
  const { BootstrapVersion, ...read } = compute.template.Parameters;
  expect(stored).toMatchObject(values.map((Value) => ({ Value, Tags: { team: 'a' } })));
  expect(Object.values<any>(read).map(({ Default }) => Default)).toEqual(stored.map(({ Name }) => Name));
  expect(compute.dependencies.map(({ id }) => id)).toContain(kept.id);
  expect(kept.template.Outputs).toBeUndefined();
});

test("the bucket in the other stack sends the alerts' events, with no function to set that", () => {
  const { kept, compute } = stacksOf({});
  expect(all(kept, 'AWS::S3::Bucket')).toMatchObject([
    { NotificationConfiguration: { EventBridgeConfiguration: { EventBridgeEnabled: true } } },
  ]);
  expect(all(compute, 'Custom::S3BucketNotifications')).toEqual([]);
  expect(all(stacksOf({ bucket: 'statistics' }).compute, 'Custom::S3BucketNotifications')).toHaveLength(1);
});
