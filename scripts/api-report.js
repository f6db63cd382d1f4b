// Compares each entry point's public surface with its report in api/. With --update, rewrites the reports.
const os = require('node:os');
const path = require('node:path');
const { Extractor, ExtractorConfig } = require('@microsoft/api-extractor');

const ROOT = path.join(__dirname, '..');
const ENTRY_POINTS = { 'multimno-cdk': '.', aws: 'aws', gcp: 'gcp', kubernetes: 'kubernetes' };

function matchesReport([name, folder]) {
  const entryPoint = path.join(ROOT, 'dist', 'lib', folder, 'index.d.ts');
  const config = ExtractorConfig.prepare({
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: entryPoint,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'node16', target: 'es2022', strict: true, skipLibCheck: true, types: ['node'] },
          files: [entryPoint],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: path.join(ROOT, 'api'),
        reportTempFolder: path.join(os.tmpdir(), 'multimno-api'),
        includeForgottenExports: true,
      },
      messages: {
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
    packageJsonFullPath: path.join(ROOT, 'package.json'),
  });
  return Extractor.invoke(config, { localBuild: process.argv.includes('--update'), printApiReportDiff: true })
    .succeeded;
}

if (!Object.entries(ENTRY_POINTS).map(matchesReport).every(Boolean)) {
  console.error('The public surface changed. If every program written against it still works: npm run api:update');
  process.exitCode = 1;
}
