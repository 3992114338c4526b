// Finds the loops among the steps, and what the register allocator must know before it places a loop's
// head: what changes on the way round, whether that way always has a call, and what is true of a value throughout.

import { Constant, type Input, isCall, type Label, type Step, type Temporary } from './flow.js';
import { CONS, factsOf } from './operations.js';

/** Marks each label that something later jumps back to, and says whether there is one. */
export function findLoops(steps: readonly Step[]): boolean {
  const firstJumps = new Map<Label, number>();
  const lastJumps = new Map<Label, number>();
  steps.forEach(({ kind, labels }, index) => {
    if (kind === 'label') return;
    for (const label of labels) {
      if (!firstJumps.has(label)) firstJumps.set(label, index);
      lastJumps.set(label, index);
    }
  });
  let found = false;
  steps.forEach(({ kind, labels: [label] }, head) => {
    if (kind !== 'label' || (lastJumps.get(label) ?? 0) <= head) return;
    found = true;
    const changes = new Set<Temporary | null>();
    let hasSideEntry = false;
    let end = lastJumps.get(label) as number;
    for (let index = head + 1; index <= end; index++) {
      const step = steps[index];
      changes.add(step.output);
      if (step.kind !== 'label') continue;
      end = Math.max(end, lastJumps.get(step.labels[0]) ?? 0);
      hasSideEntry ||= (firstJumps.get(step.labels[0]) ?? head) < head;
    }
    label.loop = { changes, hasSideEntry, calls: alwaysCalls(steps.slice(head + 1, end + 1), label) };
  });
  if (found) findLastingFacts(steps);
  return found;
}

function alwaysCalls(body: readonly Step[], head: Label): boolean {
  const reachedWithoutCall = new Set<Label>();
  let withoutCall = true;
  for (const step of body) {
    if (step.kind === 'label') withoutCall ||= reachedWithoutCall.has(step.labels[0]);
    else if (withoutCall) for (const label of step.labels) reachedWithoutCall.add(label);
    if (isCall(step) || step.kind === 'jump' || step.kind === 'return') withoutCall = false;
  }
  return !reachedWithoutCall.has(head);
}

/** Supposes everything of each temporary, and then drops what some write to it does not bear out. */
function findLastingFacts(steps: readonly Step[]): void {
  const known = (input: Input): number => (input instanceof Constant ? factsOf(input.value) : input.facts);
  const given = ({ kind, inputs, operation }: Step): number =>
    kind === 'move' ? known(inputs[0]) : kind === 'list' ? CONS : (operation?.facts ?? 0);
  for (const { output } of steps) if (output?.representation === 'VALUE') output.facts = CONS;
  for (const { kind, inputs } of steps)
    if (kind === 'enter' || kind === 'reenter') for (const input of inputs) (input as Temporary).facts = 0;
  for (let changed = true; changed; ) {
    changed = false;
    for (const step of steps) {
      if (step.output === null || (step.output.facts & ~given(step)) === 0) continue;
      step.output.facts &= given(step);
      changed = true;
    }
  }
}
