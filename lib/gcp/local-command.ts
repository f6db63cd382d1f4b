import { TerraformResource } from 'cdktf';
import type { Construct } from 'constructs';

export interface LocalCommandProps {
  /** A program and its arguments. No shell reads them. */
  readonly command: readonly string[];
  /** It runs when it is made, and again when any of these changes. */
  readonly triggers: readonly string[];
  readonly mayFail?: boolean;
  readonly dependsOn?: TerraformResource[];
}

/** A command that Terraform runs while it applies. CDKTF's own DataResource would need Terraform at every synth. */
export class LocalCommand extends TerraformResource {
  constructor(scope: Construct, id: string, { command, triggers, mayFail, dependsOn }: LocalCommandProps) {
    super(scope, id, { terraformResourceType: 'terraform_data', dependsOn });
    const provisioner = {
      interpreter: command.slice(0, -1),
      command: command.at(-1),
      on_failure: mayFail === true ? 'continue' : 'fail',
    };
    this.addOverride('triggers_replace', triggers);
    this.addOverride('provisioner', [{ 'local-exec': provisioner }]);
  }
}
