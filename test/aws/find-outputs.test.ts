import { findOutputs } from '../../lib/aws/client/find-outputs';
import { scratch } from '../support/paths';

function output(deployment: string, bucket: string): string {
  const start = { stateMachineArn: 'arn' };
  return JSON.stringify({ multimnoCdk: 1, deployment, run: 'main', region: 'eu-west-1', bucket, start });
}

const stacks = {
  Test: { Launch: output('Mobility', 'test'), Other: '{"not":"ours"}' },
  Production: { Launch: output('Mobility', 'production'), Loans: output('Loans', 'loans') },
};
const file = `${scratch({ 'outputs.json': JSON.stringify(stacks) })}/outputs.json`;

test("a deployment in a user's own stacks is picked by its name, and by the stack where that is not enough", async () => {
  expect(await findOutputs('loans', undefined, file)).toMatchObject([{ bucket: 'loans' }]);
  expect(await findOutputs('mobility', { stackName: 'Production' }, file)).toMatchObject([{ bucket: 'production' }]);
  expect(await findOutputs('any name', { stackName: 'Test' }, file)).toMatchObject([{ bucket: 'test' }]);
});

test('it never guesses between two deployments', async () => {
  await expect(findOutputs('mobility', undefined, file)).rejects.toThrow(/several deployments called Mobility/);
  await expect(findOutputs('other', undefined, file)).rejects.toThrow(/Mobility, Loans, and none is called other/);
});
