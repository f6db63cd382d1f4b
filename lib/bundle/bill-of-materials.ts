import type { Component } from './staging';

/** A bill's `id` must come from SPDX's list. Any licence that is not among these is given by name. */
const SPDX_IDS = new Set(
  `0BSD Apache-2.0 BSD-2-Clause BSD-3-Clause BSL-1.0 CC0-1.0 CDDL-1.1 EPL-1.0 EPL-2.0 EUPL-1.2 GPL-2.0-only GPL-2.0-or-later
  GPL-3.0-only GPL-3.0-or-later ISC LGPL-2.1-only LGPL-2.1-or-later LGPL-3.0-only LGPL-3.0-or-later MIT MIT-0 MIT-CMU MPL-2.0
  PSF-2.0 Python-2.0 Unlicense Zlib`.split(/\s+/),
);

function isExpression(license: string): boolean {
  const terms = license.replace(/[()]/g, '').split(/ (?:AND|OR) /);
  return terms.length > 1 && terms.every((term) => SPDX_IDS.has(term));
}

function licensesOf({ licenses }: Component): object[] | undefined {
  const [first, ...others] = licenses;
  if (first === undefined) return undefined;
  if (others.length === 0 && isExpression(first)) return [{ expression: first }];
  return licenses.map((name) => ({ license: SPDX_IDS.has(name) ? { id: name } : { name } }));
}

function hashes(sha256: string): object[] {
  return [{ alg: 'SHA-256', content: sha256 }];
}

/** CycloneDX 1.6. It has no time or serial number, so the same bundle has the same bill. `files` maps paths to hashes. */
export function billOfMaterials(
  name: string,
  components: readonly Component[],
  files: ReadonlyMap<string, string>,
): string {
  const distinct = new Map(components.map((component) => [`${component.file}@${component.sha256}`, component]));
  const packages = [...distinct].map(([reference, component]) => ({
    type: component.use === 'application' ? 'application' : 'library',
    'bom-ref': reference,
    name: component.name,
    version: component.version,
    purl: component.purl,
    hashes: hashes(component.sha256),
    licenses: licensesOf(component),
    properties: [
      { name: 'multimno-cdk:file', value: component.file },
      { name: 'multimno-cdk:use', value: component.use },
    ],
  }));
  const artifacts = [...files].map(([file, sha256]) => ({
    type: 'file',
    'bom-ref': file,
    name: file,
    hashes: hashes(sha256),
  }));
  const bill = {
    bomFormat: 'CycloneDX',
    specVersion: '1.6',
    version: 1,
    metadata: {
      tools: { components: [{ type: 'application', name: 'multimno-cdk' }] },
      component: { type: 'application', name },
    },
    components: [...packages, ...artifacts],
  };
  return `${JSON.stringify(bill, undefined, 2)}\n`;
}
