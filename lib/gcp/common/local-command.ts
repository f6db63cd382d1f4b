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

/** Runs `command` once `resource` is made. If it fails, the next apply makes the resource again. */
export function runOnCreation(resource: TerraformResource, command: readonly string[], mayFail = false): void {
  const provisioner = {
    interpreter: command.slice(0, -1),
    command: command.at(-1),
    on_failure: mayFail ? 'continue' : 'fail',
  };
  resource.addOverride('provisioner', [{ 'local-exec': provisioner }]);
}

/** A command that Terraform runs while it applies. CDKTF's own DataResource would need Terraform at every synth. */
export class LocalCommand extends TerraformResource {
  constructor(scope: Construct, id: string, { command, triggers, mayFail, dependsOn }: LocalCommandProps) {
    super(scope, id, { terraformResourceType: 'terraform_data', dependsOn });
    this.addOverride('triggers_replace', triggers);
    runOnCreation(this, command, mayFail);
  }
}
