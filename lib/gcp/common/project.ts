import { DataGoogleProject } from '@cdktf/provider-google/lib/data-google-project';
import { ProjectService } from '@cdktf/provider-google/lib/project-service';
import { Annotations, TerraformStack, type TerraformResource } from 'cdktf';
import type { Construct } from 'constructs';
import { reportFindings } from '../../plan/construct-findings';
import { formatFinding, type Finding } from '../../findings/findings';
import { DEPLOYMENT_LABEL, resourceName } from '../settings/names';
import type { ProjectSettings } from '../settings/schema';

/** {@link ProjectSettings} with the name settled, and the labels that go with it. */
export interface Placement extends ProjectSettings {
  readonly name: string;
  readonly labels: Record<string, string>;
}

export function placementOf(
  scope: Construct,
  props: ProjectSettings & { readonly tags?: Readonly<Record<string, string>> },
): Placement {
  const { project, region, enableApis, grantServiceAgents } = props;
  const name = props.name ?? resourceName(scope.node.id, scope.node.path);
  return { project, region, name, enableApis, grantServiceAgents, labels: { ...props.tags, [DEPLOYMENT_LABEL]: name } };
}

const attached = new WeakMap<object, Set<string>>();

/** Storage and cluster check the props that they share, so a finding that is already in `family` is left out. */
export function attachFindings(
  scope: Construct,
  findings: readonly Finding[],
  family = scope.node.scope ?? scope,
): void {
  const known = attached.get(family) ?? new Set();
  const fresh = findings.filter((finding) => !known.has(formatFinding(finding)));
  attached.set(family, new Set([...known, ...fresh.map(formatFinding)]));
  reportFindings(scope, fresh, (_id, text) => Annotations.of(scope).addWarning(text));
}

/** The child `id` of `scope`, which `make` is called for only the first time. */
export function childOnce<Child extends Construct>(scope: Construct, id: string, make: (id: string) => Child): Child {
  return (scope.node.tryFindChild(id) as Child | undefined) ?? make(id);
}

export function enableApis(scope: Construct, placement: Placement, apis: readonly string[]): TerraformResource[] {
  if (placement.enableApis === false) return [];
  return apis.map((api) =>
    childOnce(
      scope,
      `Api-${api}`,
      (id) =>
        new ProjectService(scope, id, {
          project: placement.project,
          service: `${api}.googleapis.com`,
          // The provider would turn the API off for everything else in the project too.
          disableOnDestroy: false,
        }),
    ),
  );
}

/** One of Google's own accounts for the project, as an IAM member. `address` is given the project's number. */
export function serviceAgent(scope: Construct, { project }: Placement, address: (number: string) => string): string {
  // With depends_on this would be read during the apply, and every grant that uses it replaced.
  const { number } = childOnce(scope, 'Project', (id) => new DataGoogleProject(scope, id, { projectId: project }));
  return `serviceAccount:${address(number)}`;
}

export function dataprocAgent(number: string): string {
  return `service-${number}@dataproc-accounts.iam.gserviceaccount.com`;
}

/**
 * For a grant that the resource's owner may also have made. A condition, though always true, makes it a binding of its
 * own, so that `destroy` does not take theirs away.
 */
export function ownBinding({ name }: Placement): { readonly title: string; readonly expression: string } {
  return { title: `multimno-${name}`, expression: 'true' };
}

/** What `scope` can name in depends_on. For a resource of another stack, the stacks are put in order instead. */
export function dependable(scope: Construct, resources: readonly TerraformResource[]): TerraformResource[] {
  const stack = TerraformStack.of(scope);
  for (const { cdktfStack } of resources) {
    if (cdktfStack !== stack) stack.addDependency(cdktfStack);
  }
  return resources.filter(({ cdktfStack }) => cdktfStack === stack);
}
