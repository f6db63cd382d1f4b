// A user's snapshot test of the examples: prints their templates. Run in the folder that holds their copy.
const fs = require('node:fs');
const { App } = require('aws-cdk-lib');
const { addStacks } = require('../../dist/lib/aws/app');
const { loadDeployment } = require('../../dist/lib/deployment/load');

const templates = {};
for (const example of process.argv.slice(2)) {
  const app = new App({ builtinCloudFormationValidation: false });
  if (example.endsWith('.js')) {
    new (require(fs.realpathSync(example)).StatisticsStack)(app, 'Statistics');
  } else {
    const { name, options, aws } = loadDeployment(example, 'aws');
    addStacks(app, name, options, aws);
  }
  templates[example] = Object.fromEntries(app.synth().stacks.map(({ stackName, template }) => [stackName, template]));
}
process.stdout.write(JSON.stringify(templates));
