// Machine-independent optimisation. COMPILE makes every form leave a value, even one that is only
// tested or dropped. Moving the instruction that consumes a value back to each place that produces it
// lets the rules of IMPROVE cancel the two, which turns AND, OR and NOT into jumps.

import { type Engine, Link } from '../rewrite/engine.js';
import { improve } from '../rewrite/sweep.js';
import { form, headOf, inPlaceOf, itemsOf, listOf, nth } from '../sexpr/list.js';
import { type Pair, Sym, sym, type Value } from '../sexpr/value.js';
import { callIn, type Environment, INSTRUCTIONS, labelsIn, type Routine } from './instructions.js';

const CONSUMERS: readonly string[] = ['DJUMPF', 'DJUMPT', 'DROP', 'LEAVE'];
const NEVER_RETURNS = /^_(FAILURE|ERROR|COMPLAIN|NOT_A_LIST)\b/;

export class Optimiser {
  private readonly rules: Link = new Link(sym('IMPROVE'));

  constructor(
    private readonly engine: Engine,
    private readonly environment: Environment,
  ) {}

  /** `depths` is what `checkStack` found. In the result BIND pops its values, and nothing unbinds them. */
  optimise(routine: Routine, depths: readonly (number | undefined)[]): Pair[] {
    const plain = this.improved(this.withoutScopes(routine.code, depths));
    return reachable(this.improved(reachable(consumingEarly(plain))));
  }

  private improved(code: Pair[]): Pair[] {
    return itemsOf(improve(this.engine, this.rules, listOf(code))) as Pair[];
  }

  private withoutScopes(code: readonly Pair[], depths: readonly (number | undefined)[]): Pair[] {
    const marks = new Map<Value, number>();
    const result: Pair[] = [];
    code.forEach((instruction, index) => {
      const depth = depths[index];
      const head = headOf(instruction);
      if (depth === undefined || head === 'UNBIND') return;
      const instead = (replacement: Pair): number => result.push(inPlaceOf(instruction, replacement));
      const call = callIn(instruction, this.environment);
      const builtIn = call && this.environment.builtIn(...call);
      if (builtIn) instead(form(NEVER_RETURNS.test(builtIn.name.name) ? 'ABANDON' : 'BUILTIN', builtIn.name, call[1]));
      else if (call) instead(form('CALL', ...call));
      else if (head === 'MARK') marks.set(nth(instruction, 1), depth);
      else if (head === 'RESET')
        for (let i = marks.get(nth(instruction, 1)) as number; i < depth; i++) instead(form('DROP'));
      else if (head === 'RESET_UNDER') instead(form('SLIDE', depth - 1 - (marks.get(nth(instruction, 1)) as number)));
      else result.push(instruction);
    });
    return result;
  }
}

/** What happens first at a label, and the label just after that. */
interface Destination {
  readonly instruction: Pair;
  after?: Sym;
}

/** Works backwards, so that a chain of forward jumps is followed to its end in one pass. */
function consumingEarly(code: readonly Pair[]): Pair[] {
  const destinations = new Map<Value, Destination>();
  const reversed: (Pair | Destination)[] = [];
  let next: Destination | undefined;
  let labels = 0;
  const put = (instruction: Pair): void => {
    next = { instruction };
    reversed.push(next);
  };
  const after = (destination: Destination): Sym => {
    if (destination.after === undefined) destination.after = new Sym(`L${++labels}`);
    return destination.after;
  };
  /** Emits, backwards, what a jump to `label` comes to. */
  const jump = (source: Pair, label: Value, destination: Destination | undefined): void => {
    const head = destination ? headOf(destination.instruction) : '';
    if (destination === undefined || !(head === 'JUMP' || CONSUMERS.includes(head)))
      put(inPlaceOf(source, form('JUMP', label)));
    else {
      if (head !== 'JUMP' && head !== 'LEAVE') put(inPlaceOf(source, form('JUMP', after(destination))));
      put(inPlaceOf(source, listOf(itemsOf(destination.instruction)) as Pair));
    }
  };
  for (let index = code.length - 1; index >= 0; index--) {
    const instruction = code[index];
    const head = headOf(instruction);
    const label = nth(instruction, 1);
    const target = destinations.get(label);
    const targetHead = target ? headOf(target.instruction) : '';
    if (head === 'LABEL') {
      if (next !== undefined) destinations.set(label, next);
      reversed.push(instruction);
      const fallsIn = INSTRUCTIONS.get(headOf(code[index - 1]))?.continues && headOf(code[index - 1]) !== 'LABEL';
      if (fallsIn && next && CONSUMERS.includes(headOf(next.instruction)) && leavesValue(code[index - 1]))
        jump(code[index - 1], label, next);
    } else if (head === 'JUMP') jump(instruction, label, target);
    else if (head === 'JUMPT' && target && targetHead !== 'LEAVE' && CONSUMERS.includes(targetHead)) {
      put(inPlaceOf(instruction, form('DJUMPT', targetHead === 'DJUMPT' ? nth(target.instruction, 1) : after(target))));
    } else if (head.startsWith('DJUMP') && target && targetHead === 'JUMP') {
      put(inPlaceOf(instruction, form(head, nth(target.instruction, 1))));
    } else put(instruction);
  }
  return reversed.reverse().flatMap((entry) => {
    if (!('instruction' in entry)) return entry;
    return entry.after
      ? [entry.instruction, inPlaceOf(entry.instruction, form('LABEL', entry.after))]
      : entry.instruction;
  });
}

function leavesValue(instruction: Pair): boolean {
  return INSTRUCTIONS.get(headOf(instruction))?.leaves === 1;
}

/** Drops code that control never reaches, labels that nothing jumps to, and jumps to the very next place. */
function reachable(code: readonly Pair[]): Pair[] {
  const places = new Map<Value, number>();
  code.forEach((instruction, index) => {
    if (headOf(instruction) === 'LABEL') places.set(nth(instruction, 1), index);
  });
  const reached = new Uint8Array(code.length);
  const pending = [0];
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    for (; !reached[index]; index++) {
      reached[index] = 1;
      for (const label of labelsIn(code[index])) pending.push(places.get(label) as number);
      if (!INSTRUCTIONS.get(headOf(code[index]))?.continues) break;
    }
  }
  const live = code.filter((_, index) => reached[index]);
  const needed = live.filter((instruction, index) => {
    if (headOf(instruction) !== 'JUMP') return true;
    for (let i = index + 1; i < live.length && headOf(live[i]) === 'LABEL'; i++) {
      if (nth(live[i], 1) === nth(instruction, 1)) return false;
    }
    return true;
  });
  const used = new Set(needed.flatMap(labelsIn));
  return needed.filter((instruction) => headOf(instruction) !== 'LABEL' || used.has(nth(instruction, 1)));
}
