import * as path from 'node:path';

/** Reads a file of the application by its name there; undefined if it has none. */
export type SourceReader = (name: string) => string | undefined;

interface Declaration {
  readonly id: string;
  readonly module: string;
}

function withoutComments(source: string): string {
  return source.replace(/#.*/g, '');
}

/**
 * The component ids of an application, from the text of `main_multimno.py` and the modules that it imports.
 * A module is opened only when an id is asked for that may be in it.
 */
export class ComponentIndex {
  private readonly literalIds = new Set<string>();
  private readonly classes = new Set<string>();
  private readonly declarations = new Map<string, Declaration | undefined>();
  private readonly main: string;
  private imports?: Map<string, { readonly name: string; readonly from: string }>;
  /** False if `CONSTRUCTORS` is built in a way that only running it would show. */
  private readonly complete: boolean;

  /** `folder` holds the package named `packageName`'s own files. */
  constructor(
    private readonly read: SourceReader,
    private readonly folder: string,
    private readonly packageName: string,
  ) {
    this.main = withoutComments(read(`${folder}/main_multimno.py`) ?? '');
    const table = /^CONSTRUCTORS\b[^=\n]*=\s*\{([^{}]*)\}[ \t\r]*$/m.exec(this.main)?.[1];
    let complete =
      table !== undefined && !/CONSTRUCTORS\s*(\.(update|setdefault)|\|=|\[[^\]]*\]\s*=[^=])/.test(this.main);
    for (const item of (table ?? '').split(',')) {
      const [, className, literal] = /^\s*(?:(\w+)\.COMPONENT_ID|["']([^"']+)["'])\s*:\s*[\w.]+\s*$/.exec(item) ?? [];
      if (className !== undefined) this.classes.add(className);
      else if (literal !== undefined) this.literalIds.add(literal);
      else if (item.trim() !== '') complete = false;
    }
    this.complete = complete;
  }

  /** Every id, if `id` is certainly not one of them. */
  idsOtherThan(id: string): string[] | undefined {
    if (!this.complete || this.literalIds.has(id) || this.find(id) !== undefined) return undefined;
    const declared = [...this.classes].flatMap((className) => this.declarationOf(className)?.id ?? []);
    return declared.length < this.classes.size ? undefined : [...this.literalIds, ...declared];
  }

  /** The text of the module that declares the component. */
  sourceOf(id: string): string | undefined {
    const module = this.find(id)?.module;
    return module === undefined ? undefined : this.read(module);
  }

  private find(id: string): Declaration | undefined {
    // A class nearly always has its id for a name.
    const className = [...(this.classes.has(id) ? [id] : []), ...this.classes].find(
      (candidate) => this.declarationOf(candidate)?.id === id,
    );
    return className === undefined ? undefined : this.declarationOf(className);
  }

  private declarationOf(className: string): Declaration | undefined {
    if (!this.declarations.has(className)) this.declarations.set(className, this.declare(className));
    return this.declarations.get(className);
  }

  private declare(alias: string): Declaration | undefined {
    this.imports ??= new Map(
      [...this.main.matchAll(/^from ([\w.]+) import (\([^)]*\)|.*)/gm)].flatMap(([, from = '', names = '']) =>
        [...names.matchAll(/(\w+)(?:\s+as\s+(\w+))?/g)].map(
          ([, name = '', as = name]) => [as, { name, from }] as const,
        ),
      ),
    );
    const { name, from } = this.imports.get(alias) ?? { name: alias, from: '.main_multimno' };
    const inPackage = from.startsWith(`${this.packageName}.`) ? from.slice(this.packageName.length) : from;
    const stem = path.posix.join(this.folder, inPackage.replaceAll('.', '/'));
    for (const module of [`${stem}.py`, `${stem}/__init__.py`]) {
      const source = this.read(module) ?? '';
      const start = Math.max(source.indexOf(`class ${name}(`), source.indexOf(`class ${name}:`));
      if (start < 0) continue;
      const idOrNextClass = /^(?:class |[ \t]+COMPONENT_ID\b[^=\n]*=[ \t]*(?:["']([^"'\n]+)["'][ \t\r]*(?:#.*)?$)?)/gm;
      idOrNextClass.lastIndex = start + 1;
      const id = idOrNextClass.exec(source)?.[1];
      return id === undefined ? undefined : { id, module };
    }
    return undefined;
  }
}
