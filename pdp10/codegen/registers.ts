// Register allocation, in one pass over the steps. Values stay in registers until a call or a shortage
// pushes them. Where paths join, one of them decides the placement and the others move to it. The pass
// also carries what is known about each value, so that no path checks the same thing twice.
// It chooses no instructions but moves: it asks the tables OPEN and BRANCH for the rest.

import { form, formOf, inPlaceOf, list, listOf, quoted } from '../../sexpr/list.js';
import { NIL, Pair, Sym, sym, truth, type Value } from '../../sexpr/value.js';
import { Constant, type Input, isCall, type Label, type Step, Temporary } from './flow.js';
import { ALLOCATABLE, Register } from './layout.js';
import { CONS, factsOf, NARROW, type Operation } from './operations.js';
import { conform, type Mover, Placement, REGISTERS } from './placement.js';

/** Adds what a table makes of these items to `out`. */
export type Select = (table: 'OPEN' | 'BRANCH', items: Value, source: Pair, out: Value[]) => void;

/** A way into a label that has not been placed yet. */
interface Edge {
  readonly placement: Placement;
  readonly source: Pair;
  /** Moves for an unconditional edge go here. */
  readonly room?: Value[];
  /** Writes a conditional edge's jump, once it is known where it should go. */
  readonly aim?: (target: Sym) => void;
}

/** For listings and the debugger: the ML behind an instruction, and in optimised code where the values then are. */
export interface Origin {
  readonly instruction: Pair;
  readonly placement?: Placement;
}

/** `origins`, if given, gets one for each call and for the first instruction of each step. */
export function allocateRegisters(steps: readonly Step[], select: Select, origins?: Map<Value, Origin>): Value[] {
  return new Allocator(select).allocate(steps, origins);
}

class Allocator implements Mover {
  private readonly parts: Value[][] = [];
  /** Rarely run code, which goes after the function. */
  private readonly aside: Value[] = [];
  private out: Value[] = this.room();
  private now: Placement = new Placement();
  private reachable = true;
  private readonly edges: Map<Label, Edge[]> = new Map();
  private readonly placed: Map<Label, Placement> = new Map();
  private readonly reentry: Sym = new Sym('AGAIN');
  private step!: Step;
  private source!: Pair;
  private detours = 0;

  constructor(private readonly select: Select) {}

  allocate(steps: readonly Step[], origins?: Map<Value, Origin>): Value[] {
    const starts: [part: Value[], index: number, origin: Origin][] = [];
    const snapshot = (): Placement => new Placement([...this.now.registers], [...this.now.slots]);
    for (const step of steps) {
      this.step = step;
      this.source = step.source;
      if (origins) starts.push([this.out, this.out.length, { instruction: step.source, placement: snapshot() }]);
      this.translate(step);
      if (origins && isCall(step))
        origins.set(this.out.at(step.kind === 'abandon' ? -2 : -1) as Value, {
          instruction: step.source,
          placement: new Placement(undefined, [...this.now.slots]),
        });
      for (const input of step.inputs) if (input instanceof Temporary && !step.after.has(input)) this.now.forget(input);
      if (step.output !== null && !step.after.has(step.output)) this.now.forget(step.output);
    }
    const lap = [...this.parts, this.aside].flat();
    if (origins === undefined) return lap;
    const offsets = new Map<Value[], number>();
    let offset = 0;
    for (const part of this.parts) {
      offsets.set(part, offset);
      offset += part.length;
    }
    for (const [part, index, origin] of starts) {
      const position = (offsets.get(part) ?? offset) + index;
      if (position < offset) origins.set(lap[position], origin);
    }
    return lap;
  }

  instruction(lap: Value): void {
    this.out.push(lap instanceof Pair ? inPlaceOf(this.source, lap) : lap);
  }

  load(register: number, constant: Constant): void {
    this.open('LOAD', REGISTERS[register], operandFor(constant));
  }

  private translate(step: Step): void {
    const [first] = step.inputs;
    switch (step.kind) {
      case 'enter':
        return void this.now.registers.splice(Register.VAL, step.inputs.length, ...step.inputs);
      case 'reenter':
        this.pass(step.inputs, []);
        this.now = passing(step.inputs, []);
        if (step.result !== 'VALUE') {
          this.open('CALL_LABEL', this.reentry);
          this.open(`FROM_${step.result}`, REGISTERS[Register.VAL], REGISTERS[Register.VAL]);
          this.open('RETURN');
        }
        return this.instruction(this.reentry);
      case 'environment':
        return this.open('ENVIRONMENT', REGISTERS[this.define([])]);
      case 'move':
        return this.move(first, step.output as Temporary);
      case 'convert': {
        const from = this.inRegister(first, []);
        const operator =
          first.representation === 'VALUE' ? `TO_${step.output?.representation}` : `FROM_${first.representation}`;
        return this.open(operator, REGISTERS[this.define([], from)], REGISTERS[from]);
      }
      case 'global':
        return this.open('GLOBAL', REGISTERS[this.define([])], step.name);
      case 'setGlobal':
        return this.open('SET_GLOBAL', step.name, REGISTERS[this.inRegister(first, [])]);
      case 'open':
        return this.operation(step.operation as Operation);
      case 'list':
        return this.list(step.inputs);
      case 'return':
        this.pass(step.inputs, []);
        this.reachable = false;
        return this.open('RETURN');
      case 'label':
        return this.place(step.labels[0]);
      case 'jump':
        return this.jump(step.labels[0]);
      case 'branch':
        return this.branch(step.operation as Operation, step.labels[0]);
      case 'dispatch':
        return this.dispatch(first, step);
      default:
        return this.call(step);
    }
  }

  /** A move out of a value that is not needed again is only a change of name. */
  private move(from: Input, to: Temporary): void {
    if (from === to) return;
    const { now } = this;
    const facts = this.factsOf(from);
    if (from instanceof Temporary && !this.step.after.has(from)) {
      now.forget(to);
      if (now.registerOf(from) > 0) now.registers[now.registerOf(from)] = to;
      if (now.slots.includes(from)) now.slots[now.slots.indexOf(from)] = to;
    } else {
      const register = this.define([now.registerOf(from)]);
      this.copy(register, from);
    }
    now.facts.set(to, facts);
  }

  private operation(operation: Operation): void {
    const { output, after } = this.step;
    const [first, second] = this.step.inputs;
    if (operation.early && second instanceof Constant && operation.operands[1].constants?.(second.value))
      if (this.now.registerOf(first) === 0) return this.operationInPlace(operation, first, second);
    const [operands, used] = this.operands(operation);
    if (output === null) return this.open(operation.name, ...operands);
    if (operation.pure && !after.has(output)) return;
    const inPlace = operation.early ? used[0] : operation.name === 'CONS' ? used[1] : 0;
    const register = this.define(operation.early ? used.slice(1) : [], inPlace);
    this.now.facts.set(output, operation.facts ?? 0);
    this.open(operation.name, REGISTERS[register], ...operands);
  }

  /** An operand that is in no register goes straight to the result's. */
  private operationInPlace({ name }: Operation, first: Input, second: Constant): void {
    const register = this.define([]);
    this.copy(register, first);
    this.open(name, REGISTERS[register], REGISTERS[register], operandFor(second));
  }

  /** Puts the operands where the rules can use them, checked. Also gives their registers, 0 for a constant. */
  private operands({ operands }: Operation): [Value[], number[]] {
    const used: number[] = [];
    const forms = this.step.inputs.map((input, i) => {
      const { constants, cons, narrow } = operands[i];
      if (input instanceof Constant && constants?.(input.value)) {
        used.push(0);
        return operandFor(input);
      }
      const register = this.inRegister(input, used);
      used.push(register);
      const needed = cons ? CONS : narrow ? NARROW : 0;
      if ((this.factsOf(input) & needed) !== needed) {
        if (cons) this.open('CHECK_CONS', REGISTERS[register], sym(cons));
        else this.open('CHECK_NARROW', REGISTERS[register]);
        // Narrowing changes the register, and not a copy in the frame.
        if (input instanceof Temporary && (cons || !this.now.slots.includes(input))) this.now.learn(input, needed);
      }
      return REGISTERS[register];
    });
    return [forms, used];
  }

  private list(items: readonly Input[]): void {
    this.copy(Register.T2, items[items.length - 1]);
    for (const item of items.slice(0, -1).reverse()) {
      this.copy(Register.T1, item);
      this.open('PREPEND');
    }
    this.instruction(form('MOVE', REGISTERS[this.define([])], REGISTERS[Register.T2]));
    this.now.facts.set(this.step.output as Temporary, CONS);
  }

  private call({ kind, inputs, name, count, sense: tail, after, output }: Step): void {
    const { now } = this;
    for (const temporary of after) if (temporary !== output) this.save(temporary);
    const args = kind === 'apply' ? inputs.slice(0, -1) : inputs;
    if (kind === 'apply') this.copy(Register.T1, inputs[args.length]);
    this.pass(args, tail ? [] : [...now.slots]);
    if (kind === 'callSelf') this.open(tail ? 'JUMP' : 'CALL_LABEL', this.reentry);
    else if (kind === 'apply') this.open(tail ? 'TAIL_APPLY' : 'APPLY', args.length);
    else this.instruction(form(tail ? 'JCALL' : 'CALL', count, name));
    if (kind === 'abandon') this.open('NO_RETURN');
    now.registers.fill(null);
    now.registers[Register.VAL] = output;
    this.reachable = !tail && kind !== 'abandon';
  }

  private pass(args: readonly Input[], slots: (Temporary | null)[]): void {
    conform(this.now, passing(args, slots), this);
  }

  private branch(operation: Operation, label: Label): void {
    const { source, inputs, sense, after } = this.step;
    const test = formOf(operation.name, this.operands(operation)[0]);
    const placement = this.now.keeping(label.live);
    if (operation.shows && inputs[0] instanceof Temporary) {
      (sense ? placement : this.now).learn(inputs[0], operation.shows[0]);
      (sense ? this.now : placement).learn(inputs[0], operation.shows[1]);
    }
    const room = this.room();
    this.out = this.room();
    this.reach(label, {
      placement,
      source,
      aim: (target) => this.select('BRANCH', list(truth(sense), test, target), source, room),
    });
    this.now = this.now.keeping(after);
  }

  private dispatch(input: Input, { labels, keys, source, after }: Step): void {
    const register = REGISTERS[this.inRegister(input, [])];
    const room = this.room();
    this.out = this.room();
    const arms: Value[] = [];
    let waiting = labels.length;
    labels.forEach((label, i) => {
      const aim = (target: Sym): void => {
        arms[i] = list(keys[i], target);
        if (--waiting === 0) this.select('OPEN', list(form('DISPATCH', register, listOf(arms))), source, room);
      };
      this.reach(label, { placement: this.now.keeping(label.live), source, aim });
    });
    this.now = this.now.keeping(after);
  }

  private jump(label: Label): void {
    this.reach(label, { placement: this.now.keeping(label.live), source: this.source, room: this.room() });
    this.out = this.room();
    this.open('JUMP', label.name);
    this.reachable = false;
  }

  private reach(label: Label, edge: Edge): void {
    const target = this.placed.get(label);
    if (target !== undefined) return this.join(edge, label, target);
    const edges = this.edges.get(label) ?? [];
    this.edges.set(label, edges);
    edges.push(edge);
  }

  private place(label: Label): void {
    if (this.reachable)
      this.reach(label, { placement: this.now.keeping(label.live), source: this.source, room: this.room() });
    const edges = this.edges.get(label) ?? [];
    // A conditional jump has no room for moves, so it has its way if it can.
    const chosen = edges.find((edge) => edge.aim !== undefined) ?? edges[0];
    const target = (chosen?.placement ?? new Placement(undefined, [...label.live])).keeping(label.live);
    for (const [temporary, known] of target.facts) {
      const common = edges.reduce((facts, edge) => facts & (edge.placement.facts.get(temporary) ?? 0), known);
      target.facts.set(temporary, label.loop?.hasSideEntry || label.loop?.changes.has(temporary) ? 0 : common);
    }
    if (label.loop) settleForLoop(target, label);
    for (const edge of edges) this.join(edge, label, target);
    this.placed.set(label, target);
    this.now = target.keeping(label.live);
    this.out = this.room();
    this.instruction(label.name);
    this.reachable = true;
  }

  private join({ placement, source, room, aim }: Edge, label: Label, target: Placement): void {
    const resumed = { out: this.out, source: this.source };
    const moves = room ?? [];
    Object.assign(this, { out: moves, source });
    conform(placement, target, this);
    if (aim !== undefined && moves.length > 0) {
      const detour = new Sym(`${label.name.name}_${++this.detours}`);
      this.open('JUMP', label.name);
      this.aside.push(detour, ...moves);
      aim(detour);
    } else aim?.(label.name);
    Object.assign(this, resumed);
  }

  private inRegister(input: Input, reserved: readonly number[]): number {
    const held = this.now.registerOf(input);
    if (held > 0) return held;
    const busy = [...reserved, ...this.step.inputs.map((other) => this.now.registerOf(other))];
    const register = this.vacate(input instanceof Temporary ? input.hint : 0, busy, false);
    this.copy(register, input);
    if (input instanceof Temporary) this.now.registers[register] = input;
    return register;
  }

  /**
   * Finds a register for the step's output, other than `reserved`. An operand that is not needed again
   * gives up its own; `inPlace` is the one that saves a move.
   */
  private define(reserved: readonly number[], inPlace: number = 0): number {
    const { now } = this;
    const output = this.step.output as Temporary;
    const dying =
      inPlace > 0 && !reserved.includes(inPlace) && !this.step.after.has(now.registers[inPlace] as Temporary);
    const wanted =
      dying && (output.hint === 0 || reserved.includes(output.hint)) ? inPlace : output.hint || now.registerOf(output);
    const register = this.vacate(wanted, reserved, true, dying ? inPlace : 0);
    now.forget(output);
    now.registers[register] = output;
    if (output.hint === 0) output.hint = register;
    return register;
  }

  private vacate(wanted: number, reserved: readonly number[], forOutput: boolean, second: number = 0): number {
    const { now, step } = this;
    const isFree = (register: number): boolean => {
      const holder = now.registers[register] as Temporary | null;
      return holder === null || (forOutput && (holder === step.output || !step.after.has(holder)));
    };
    const usable = (register: number): boolean =>
      register > 0 && register <= ALLOCATABLE && !reserved.includes(register);
    // What the next call will push anyway can be pushed now.
    let register =
      usable(wanted) && (isFree(wanted) || step.saved.has(now.registers[wanted] as Temporary)) ? wanted : second;
    for (let other = Register.VAL; register === 0 && other <= ALLOCATABLE; other++)
      if (usable(other) && isFree(other)) register = other;
    for (let other = ALLOCATABLE; register === 0; other--) if (usable(other)) register = other;
    if (!isFree(register)) this.save(now.registers[register] as Temporary);
    now.registers[register] = null;
    return register;
  }

  /** Makes sure that a temporary is in the frame. */
  private save(temporary: Temporary): void {
    const { now } = this;
    if (now.slots.includes(temporary)) return;
    const register = REGISTERS[now.registerOf(temporary)];
    const vacant = now.slots.indexOf(null);
    if (vacant < 0) this.instruction(form('PUSH', REGISTERS[Register.P], register));
    else this.instruction(formOf('MOVEM', [register, ...now.slot(vacant)]));
    now.slots[vacant < 0 ? now.slots.length : vacant] = temporary;
  }

  private copy(register: number, input: Input): void {
    if (input instanceof Constant) return this.load(register, input);
    const held = this.now.registerOf(input);
    const from = held > 0 ? [REGISTERS[held]] : this.now.slot(this.now.slots.indexOf(input));
    this.instruction(formOf('MOVE', [REGISTERS[register], ...from]));
  }

  private factsOf(input: Input): number {
    return input instanceof Constant ? factsOf(input.value) : input.facts | (this.now.facts.get(input) ?? 0);
  }

  private open(operator: string, ...operands: Value[]): void {
    this.select('OPEN', new Pair(formOf(operator, operands), NIL), this.source, this.out);
  }

  private room(): Value[] {
    const part: Value[] = [];
    this.parts.push(part);
    return part;
  }
}

function passing(args: readonly Input[], slots: (Temporary | null)[]): Placement {
  const placement = new Placement(undefined, slots);
  placement.registers.splice(Register.VAL, args.length, ...args);
  return placement;
}

/** A loop that always calls keeps its values in the frame. Any other keeps what it changes only in registers. */
function settleForLoop(placement: Placement, { loop }: Label): void {
  const { registers, slots } = placement;
  for (const [register, input] of registers.entries()) {
    if (!(input instanceof Temporary)) continue;
    const slot = slots.indexOf(input);
    if (loop?.calls) {
      if (slot < 0) slots[slots.includes(null) ? slots.indexOf(null) : slots.length] = input;
      registers[register] = null;
    } else if (loop?.changes.has(input) && slot >= 0) slots[slot] = null;
  }
}

function operandFor({ value, representation }: Constant): Value {
  return representation === 'VALUE' ? quoted(value) : form('BARE', value);
}
