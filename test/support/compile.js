const { execFileSync } = require('node:child_process');
const path = require('node:path');

/** Tests start the command and the apps from dist/, so it must match the sources. Type errors are the linter's to report. */
module.exports = function compile() {
  const root = path.join(__dirname, '..', '..');
  const compiler = path.join(root, 'node_modules', 'typescript-native', 'bin', 'tsc');
  execFileSync(
    process.execPath,
    [
      compiler,
      '-p',
      root,
      '--noCheck',
      '--incremental',
      '--tsBuildInfoFile',
      path.join(root, 'dist', '.tsbuildinfo-tests'),
    ],
    { stdio: 'inherit' },
  );
  for (const script of ['bundle-programs.js', 'write-schema.js']) {
    execFileSync(process.execPath, [path.join(root, 'scripts', script)], { stdio: 'inherit' });
  }
};
