// Where each temporary is at one point in the code, and the moves that turn one placement into another.
// A frame is only the slots pushed so far on this path: a path that makes no call has none.

import { form, listOf } from '../../sexpr/list.js';
import { type Sym, sym, type Value } from '../../sexpr/value.js';
import { Constant, type Input, type Temporary } from './flow.js';
import { ALLOCATABLE, Register } from './layout.js';

export const REGISTERS: readonly Sym[] = Object.entries(Register).reduce((names: Sym[], [name, number]) => {
  names[number] ??= sym(name);
  return names;
}, []);

const P: Sym = REGISTERS[Register.P];

export class Placement {
  constructor(
    /** By register number. A placement to move to may ask for constants, and for one value in two places. */
    readonly registers: (Input | null)[] = new Array(ALLOCATABLE + 1).fill(null),
    readonly slots: (Temporary | null)[] = [],
    readonly facts: Map<Temporary, number> = new Map(),
  ) {}

  /** A copy that has only these temporaries. */
  keeping(live: ReadonlySet<Temporary>): Placement {
    const kept = (input: Input | null): Temporary | null =>
      live.has(input as Temporary) ? (input as Temporary) : null;
    const facts = new Map<Temporary, number>();
    for (const [temporary, known] of this.facts) if (live.has(temporary)) facts.set(temporary, known);
    return new Placement(this.registers.map(kept), this.slots.map(kept), facts);
  }

  /** 0 if it is in none. */
  registerOf(input: Input): number {
    return Math.max(0, this.registers.indexOf(input));
  }

  learn(temporary: Temporary, facts: number): void {
    this.facts.set(temporary, facts | (this.facts.get(temporary) ?? 0));
  }

  forget(temporary: Temporary): void {
    this.registers[this.registerOf(temporary)] = null;
    for (let slot = this.slots.indexOf(temporary); slot >= 0; slot = this.slots.indexOf(temporary))
      this.slots[slot] = null;
    this.facts.delete(temporary);
  }

  /** The operands that address a slot. */
  slot(index: number): Value[] {
    return [index + 1 - this.slots.length, P];
  }
}

/** Where moves are written. */
export interface Mover {
  instruction(lap: Value): void;
  load(register: number, constant: Constant): void;
}

/** Registers are 1 and up; slot `i` is `-1 - i`. */
type Location = number;

/** Leaves `from` with the depth of `to`, and otherwise out of date. */
export function conform(from: Placement, to: Placement, out: Mover): void {
  const sourceOf = (input: Input): Location => from.registerOf(input) || -1 - from.slots.indexOf(input as Temporary);
  const operand = (location: Location): Value[] => (location > 0 ? [REGISTERS[location]] : from.slot(-1 - location));
  const emit = (operator: string, register: number, location: Location): void =>
    out.instruction(listOf([sym(operator), REGISTERS[register], ...operand(location)]));
  const move = (target: Location, source: Location): void => {
    if (target > 0) return emit('MOVE', target, source);
    if (source < 0) emit('MOVE', Register.T2, source);
    emit('MOVEM', source < 0 ? Register.T2 : source, target);
  };

  while (from.slots.length < to.slots.length) {
    const wanted = to.slots[from.slots.length];
    if (wanted === null) out.instruction(form('PUSH', P, REGISTERS[0]));
    else emit('PUSH', Register.P, sourceOf(wanted));
    from.slots.push(wanted);
  }
  const pending = new Map<Location, Location>();
  to.registers.forEach((wanted, register) => {
    if (wanted !== null && !(wanted instanceof Constant) && from.registers[register] !== wanted)
      pending.set(register, sourceOf(wanted));
  });
  to.slots.forEach((wanted, slot) => {
    if (wanted !== null && from.slots[slot] !== wanted) pending.set(-1 - slot, sourceOf(wanted));
  });
  while (pending.size > 0) {
    const sources = new Set(pending.values());
    const ready = [...pending].filter(([target]) => !sources.has(target));
    for (const [target, source] of ready) {
      move(target, source);
      pending.delete(target);
    }
    if (ready.length > 0) continue;
    // Only cycles are left: set one value aside to open one.
    const [blocked] = pending.keys();
    move(Register.T3, blocked);
    for (const [target, source] of pending) if (source === blocked) pending.set(target, Register.T3);
  }
  to.registers.forEach((wanted, register) => {
    if (wanted instanceof Constant) out.load(register, wanted);
  });
  const excess = from.slots.splice(to.slots.length).length;
  if (excess > 0) out.instruction(form('SUB', P, form('LITERAL', form('HALVES', excess, excess))));
}
