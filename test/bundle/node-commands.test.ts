import { launchArguments } from '../../lib/bundle/node-commands';

test('the launcher hears only of what differs from its defaults', () => {
  expect(launchArguments('a.json', { catchUp: true, force: false })).toEqual(['layer=a.json']);
  expect(launchArguments('a.json', { catchUp: false, force: true })).toEqual([
    'layer=a.json',
    'force=true',
    'catch-up=false',
  ]);
});
