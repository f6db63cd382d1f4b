import type { ApiObject } from 'cdk8s';
import { Construct } from 'constructs';
import { z } from 'zod';
import { DeploymentOptionsSchema } from '../plan/options';
import { requireValidProps } from '../plan/platform';
import { attachFindings, objectsIn } from './common/api-objects';
import { checkTags } from './settings/checks';
import { NamespaceName } from './settings/schema';

export interface KubernetesNamespaceProps {
  readonly name: string;
  /**
   * Labels.
   * @default - none
   */
  readonly tags?: Readonly<Record<string, string>>;
}

const PropsSchema = z.strictObject({ name: NamespaceName, tags: DeploymentOptionsSchema.shape.tags });

/** A namespace that admits only pods that meet the restricted Pod Security Standard. */
export class KubernetesNamespace extends Construct {
  readonly name: string;
  readonly resource: ApiObject;

  constructor(scope: Construct, id: string, props: KubernetesNamespaceProps) {
    super(scope, id);
    requireValidProps(PropsSchema, props, this.node.path);
    attachFindings(this, checkTags(props.tags));
    const add = objectsIn(this, undefined, { ...props.tags, 'pod-security.kubernetes.io/enforce': 'restricted' });
    this.name = props.name;
    this.resource = add('Namespace', props.name, {}, 'Resource');
  }
}
