// Holds a program's COMPILE rules to their promise of leaving one value. The check of a whole function cannot
// say which rule was at fault, and misses a surplus that a RETURN happens to clear away.

import type { Firing } from '../rewrite/firings.js';
import { counted, Fault } from '../sexpr/fault.js';
import { form, headOf, inPlaceOf, itemsOf, nth } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { Pair, Sym, type Value } from '../sexpr/value.js';
import { checkShape } from './check.js';
import { callIn, type Environment, INSTRUCTIONS, labelsIn, operandOf } from './instructions.js';

/** Rules may pass values among themselves as they like, so an inner one is looked at only if an outer one is wrong. */
export function checkFirings(firings: readonly Firing[], environment: Environment): void {
  for (let i = firings.length - 1; i >= 0; i = firings[i].since - 1) {
    if (faultIn(firings[i], environment) === undefined) continue;
    for (const firing of firings.slice(firings[i].since, i + 1)) {
      const fault = faultIn(firing, environment);
      if (fault !== undefined) throw fault.madeBy(firing.maker);
    }
  }
}

/**
 * (FETCH (FUNCTION f)) does not say how many values `f` takes. If nothing else knows yet, and a rule has one such
 * call, it takes as many as make the rule keep its promise. `isInLine` says that an ML rule may code the function.
 */
export function countArguments(
  firings: readonly Firing[],
  environment: Environment,
  isInLine: (name: Sym) => boolean,
): void {
  const isUncounted = ({ car }: Pair): boolean => {
    const [kind, name] = headOf(car) === 'FETCH' ? operandOf(car as Pair) : [];
    return kind === 'FUNCTION' && name instanceof Sym && environment.arityOf(name) === undefined && !isInLine(name);
  };
  for (const firing of firings) {
    const cells = firing.maker.table === 'COMPILE' ? firing.cells() : [];
    const [call, another] = cells.filter(isUncounted);
    if (call === undefined || another !== undefined || !cells.every(({ car }) => car instanceof Pair)) continue;
    const fetch = call.car as Pair;
    const taking = (count: number): Pair => inPlaceOf(fetch, form('CALL', operandOf(fetch)[1], count));
    const code = cells.map((cell) => (cell === call ? taking(0) : (cell.car as Pair)));
    for (const instruction of code) checkShape(instruction);
    const left = valuesLeft(code, environment) ?? 0;
    if (left > 0) call.car = taking(left - 1);
  }
}

function faultIn(firing: Firing, environment: Environment): Fault | undefined {
  const code = firing.maker.table === 'COMPILE' ? firing.output() : undefined;
  if (code === undefined) return undefined;
  const stray = code.find((item) => !(item instanceof Pair));
  if (stray !== undefined) return new Fault(`${show(stray, BRIEF)} is not an ML instruction`, firing.at);
  for (const instruction of code) checkShape(instruction as Pair);
  const left = valuesLeft(code as Pair[], environment) ?? 1;
  const effect = left < 0 ? `takes ${counted(-left, 'value')}` : `leaves ${counted(left, 'value')}`;
  if (left === 1) return undefined;
  return new Fault(`the stack is unbalanced: the ML for this ${effect}, and must leave 1`, firing.at);
}

/** What control that runs through the code adds to the stack; undefined if none does, or if that cannot be told. */
export function valuesLeft(code: readonly Pair[], environment: Environment): number | undefined {
  const atLabels = new Map<Value, number>();
  /** The depth at each BLOCK and LAMBDA that is open, whose insides are checked with their function. */
  const opened: (number | undefined)[] = [];
  let depth: number | undefined = 0;
  for (const instruction of code) {
    const head = headOf(instruction);
    if (head === 'BLOCK' || head === 'LAMBDA') opened.push(depth);
    else if (head === 'ENDBLOCK' || head === 'ENDLAMBDA') {
      const before = opened.pop();
      depth = before === undefined ? undefined : before + 1;
    } else if (opened.length === 0) {
      const effect = effectOf(instruction, environment);
      if (effect === undefined) return undefined;
      if (head === 'LABEL') depth ??= atLabels.get(nth(instruction, 1));
      if (depth === undefined) continue;
      depth += effect;
      for (const label of labelsIn(instruction)) atLabels.set(label, depth + Number(head === 'JUMPT'));
      if (!INSTRUCTIONS.get(head)?.continues) depth = undefined;
    }
  }
  return opened.length > 0 ? undefined : depth;
}

function effectOf(instruction: Pair, environment: Environment): number | undefined {
  const head = headOf(instruction);
  const description = INSTRUCTIONS.get(head);
  const count = head === 'APPLY' ? nth(instruction, 1) : callIn(instruction, environment)?.[1];
  if (typeof count === 'number') return head === 'APPLY' ? -count : 1 - count;
  if (head === 'BIND') return -itemsOf(instruction.cdr).length;
  const isKnown = head === 'FETCH' ? ['CONSTANT', 'VARIABLE'].includes(operandOf(instruction)[0]) : count === undefined;
  return isKnown && description !== undefined ? description.leaves - description.takes : undefined;
}
