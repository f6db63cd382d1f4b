module.exports = {
  forbidden: [{ name: 'no-import-cycle', severity: 'error', from: {}, to: { circular: true } }],
  options: {
    includeOnly: '^(bin|lib)/',
    // Without this, an import of types alone would not count.
    tsPreCompilationDeps: true,
  },
};
