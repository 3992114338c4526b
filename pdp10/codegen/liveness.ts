// Finds what each step still needs after it, drops steps whose results nothing needs, and notes for each
// temporary the register that its next use would like it in. Sets are shared between steps, never changed.

import { isCall, type Step, Temporary } from './flow.js';
import { Register } from './layout.js';
import { findLoops } from './loops.js';

type Live = ReadonlySet<Temporary>;

const NOTHING: Live = new Set();

export function analyseLiveness(steps: readonly Step[]): Step[] {
  const hasLoops = findLoops(steps);
  let needed: Step[];
  let grew: boolean;
  do {
    needed = [];
    grew = false;
    let live = NOTHING;
    let saved = NOTHING;
    for (let index = steps.length - 1; index >= 0; index--) {
      const step = steps[index];
      if (!continues(step)) live = saved = NOTHING;
      if (step.output !== null && !live.has(step.output) && isRemovable(step)) continue;
      needed.push(step);
      step.after = live;
      step.saved = saved;
      if (step.kind === 'label') {
        grew ||= step.labels[0].loop !== undefined && live.size > step.labels[0].live.size;
        step.labels[0].live = live;
        continue;
      }
      if (isCall(step) && !step.sense) saved = live;
      live = before(step, live);
    }
  } while (hasLoops && grew);
  for (const step of needed) addHints(step);
  return needed.reverse();
}

function continues(step: Step): boolean {
  return !(step.kind === 'jump' || step.kind === 'return' || step.kind === 'abandon' || (isCall(step) && step.sense));
}

function before({ output, inputs, labels }: Step, after: Live): Live {
  let changed: Set<Temporary> | undefined;
  const need = (input: unknown): void => {
    if (input instanceof Temporary && !(changed ?? after).has(input)) changed = (changed ?? new Set(after)).add(input);
  };
  if (output !== null && after.has(output)) {
    changed = new Set(after);
    changed.delete(output);
  }
  for (const input of inputs) need(input);
  for (const label of labels) for (const temporary of label.live) need(temporary);
  return changed ?? after;
}

/** A cons is never removed: a loop that only grows a list must fill the memory, as it does at -O0, and not spin. */
function isRemovable({ kind, operation, output }: Step): boolean {
  if (kind === 'open') return operation?.pure === true && operation.operands.every(({ cons }) => cons === undefined);
  return kind === 'move' || kind === 'environment' || (kind === 'convert' && output?.representation === 'VALUE');
}

/** Called from the last step to the first, so that a hint flows back through moves and operations in place. */
function addHints(step: Step): void {
  step.inputs.forEach((input, i) => {
    if (!(input instanceof Temporary) || (step.after.has(input) && step.kind !== 'reenter')) return;
    if (isCall(step) || step.kind === 'return' || step.kind === 'reenter') input.hint = Register.VAL + i;
    else if (
      i === 0 &&
      step.output !== null &&
      (step.kind === 'move' || step.kind === 'convert' || step.operation?.early)
    ) {
      input.hint = step.output.hint;
    }
  });
}
