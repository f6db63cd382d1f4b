import * as path from 'node:path';

const above = path.join(__dirname, '..', '..');

/** The folder that holds bootstrap-scripts/ and assets/, whether this file runs from lib/ or from dist/lib/. */
export const PACKAGE_ROOT: string = path.basename(above) === 'dist' ? path.dirname(above) : above;
