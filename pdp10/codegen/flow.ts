// Optimised ML to three-address form. The stack is run at compile time: fetching a variable or a
// constant moves nothing, and a value gets a temporary only when something computes it.

import { type Environment, MOST_PASSED, operandOf, type Routine, Variable } from '../../ml/instructions.js';
import { headOf, itemsOf, nth } from '../../sexpr/list.js';
import { NIL, type Pair, Sym, T, type Value } from '../../sexpr/value.js';
import { fitsRepresentation, OPERATIONS, type Operation, type Representation } from './operations.js';

export class Temporary {
  /** The register it would be best in, or 0. */
  hint = 0;
  /** What is true of every value that it ever holds. */
  facts = 0;

  constructor(
    readonly representation: Representation,
    /** Whether it is written more than once. */
    readonly mutable: boolean = false,
    /** The variable that it holds, if any. */
    public variable?: Variable,
  ) {}
}

export class Constant {
  constructor(
    readonly value: Value,
    readonly representation: Representation = 'VALUE',
  ) {}
}

export type Input = Temporary | Constant;

export interface Loop {
  /** Whether there is a call on every way round. */
  readonly calls: boolean;
  readonly changes: ReadonlySet<Temporary | null>;
  /** Whether a jump from before its head leads into it. */
  readonly hasSideEntry: boolean;
}

export class Label {
  /** The temporaries that are needed here. */
  live: ReadonlySet<Temporary> = new Set();
  /** Present if something later jumps back here. */
  loop?: Loop;

  constructor(readonly name: Sym) {}
}

export type Kind =
  | 'enter'
  | 'reenter'
  | 'environment'
  | 'move'
  | 'convert'
  | 'global'
  | 'setGlobal'
  | 'open'
  | 'list'
  | 'call'
  | 'apply'
  | 'callSelf'
  | 'abandon'
  | 'return'
  | 'label'
  | 'jump'
  | 'branch'
  | 'dispatch';

export class Step {
  output: Temporary | null = null;
  operation: Operation | null = null;
  /** The function called, or the global variable. */
  name: Sym = NIL;
  /** How many arguments the source passes. */
  count = 0;
  /** A branch is taken when its test comes out as this; a call with it set is a tail call. */
  sense = false;
  /** How a function gives its results to its own calls. */
  result: Representation = 'VALUE';
  labels: Label[] = [];
  keys: Value[] = [];
  /** From liveness: what is needed after this step, and what of that must outlive the next call. */
  after: ReadonlySet<Temporary> = new Set();
  saved: ReadonlySet<Temporary> = new Set();

  constructor(
    readonly kind: Kind,
    readonly inputs: Input[],
    readonly source: Pair,
  ) {}
}

export function isCall({ kind }: Step): boolean {
  return kind === 'call' || kind === 'apply' || kind === 'callSelf' || kind === 'abandon';
}

/** Undefined if the ML carries values round a loop on its stack, which only plain stack code can do. */
export function flowOf(routine: Routine, code: readonly Pair[], environment: Environment): Step[] | undefined {
  const steps = new Flow(routine, code, environment, 'VALUE').build();
  const recursion = steps?.find(({ kind, sense }) => kind === 'callSelf' && !sense);
  const type = recursion?.inputs.find(({ representation }) => representation !== 'VALUE')?.representation;
  // If all its results are machine numbers, a function that calls itself need box only the outermost.
  return (type && new Flow(routine, code, environment, type).build()) ?? steps;
}

function isHadAs(input: Input, representation: Representation): boolean {
  return input instanceof Constant
    ? fitsRepresentation(input.value, representation)
    : input.representation === representation;
}

interface Arrival {
  readonly stack: readonly Input[];
  readonly moves: Step[];
}

const NOT: Operation = OPERATIONS.get('NOT') as Operation;

class Flow {
  private readonly parts: (Step | Step[])[] = [];
  private readonly variables: Map<Value, Input> = new Map();
  private readonly labels: Map<Value, Label> = new Map();
  private readonly arrivals: Map<Label, Arrival[]> = new Map();
  private readonly settled: Map<Label, readonly Input[]> = new Map();
  private stack: Input[] = [];
  private reachable = true;
  private regular = true;
  private reentry: readonly Representation[] | undefined;
  private index = 0;

  constructor(
    private readonly routine: Routine,
    private readonly code: readonly Pair[],
    private readonly environment: Environment,
    /** How results are returned from the point of re-entry. The flow is given up if one is not had in that form. */
    private readonly result: Representation,
  ) {}

  build(): Step[] | undefined {
    for (; this.index < this.code.length && this.regular; this.index++) this.instruction(this.code[this.index]);
    return this.regular ? this.parts.flat() : undefined;
  }

  private instruction(instruction: Pair): void {
    const operand = nth(instruction, 1);
    const head = headOf(instruction);
    switch (head) {
      case 'ENTER':
        this.add(
          'enter',
          itemsOf(instruction.cdr).map((variable) => this.temporaryFor(variable as Variable)),
        );
        return;
      case 'REENTER':
        return this.reenter(itemsOf(instruction.cdr).map((name) => this.variables.get(name) as Input));
      case 'FETCH':
        return this.fetch(...operandOf(instruction));
      case 'STORE':
        return this.store(operandOf(instruction)[1] as Sym);
      case 'BIND':
        for (const variable of itemsOf(instruction.cdr).reverse()) this.bind(variable as Variable);
        return;
      case 'DROP':
        return void this.stack.pop();
      case 'SLIDE':
        return void this.stack.splice(-1 - (operand as number), operand as number);
      case 'BUILTIN':
        return this.builtIn(operand as Sym, nth(instruction, 2) as number);
      case 'CALL':
        return this.call(operand as Sym, nth(instruction, 2) as number);
      case 'APPLY':
        return this.finishCall(this.add('apply', this.take((operand as number) + 1)), true);
      case 'ABANDON':
        return this.abandon(operand as Sym, nth(instruction, 2) as number);
      case 'LEAVE':
        return this.leave();
      case 'LABEL':
        return this.place(this.label(operand));
      case 'JUMP':
        return this.jump(this.label(operand));
      case 'JUMPT':
        this.stack.push(this.as(this.stack.pop() as Input, 'VALUE'));
        this.freeze();
        this.branch(NOT, this.stack.slice(-1), false, this.label(operand));
        return void this.stack.pop();
      case 'DISPATCH':
        return this.dispatch(itemsOf(instruction.cdr));
      default:
        return this.branch(NOT, this.take(1), head === 'DJUMPF', this.label(operand));
    }
  }

  private reenter(parameters: Input[]): void {
    this.add('reenter', parameters).result = this.result;
    this.reentry = parameters.map((input) => input.representation);
  }

  private leave(): void {
    this.regular &&= this.result === 'VALUE' || isHadAs(this.stack.at(-1) as Input, this.result);
    this.add('return', this.take(1, [this.result]));
    this.reachable = false;
  }

  private abandon(name: Sym, count: number): void {
    Object.assign(this.add('abandon', this.take(Math.min(count, MOST_PASSED))), { name, count });
    this.reachable = false;
  }

  private fetch(kind: string, operand: Value): void {
    if (kind === 'CONSTANT') this.stack.push(new Constant(operand));
    else if (kind === 'ENVIRONMENT') this.produce(this.add('environment', []));
    else if (operand instanceof Variable) this.stack.push(this.variables.get(operand) as Input);
    else this.produce(this.add('global', [])).name = operand as Sym;
  }

  private store(name: Sym): void {
    if (!(name instanceof Variable)) {
      const step = this.add('setGlobal', this.take(1));
      step.name = name;
      this.stack.push(step.inputs[0]);
      return;
    }
    const variable = this.variables.get(name) as Temporary;
    const value = this.as(this.stack.pop() as Input, variable.representation);
    this.freeze((input) => input === variable);
    this.add('move', [value]).output = variable;
    this.stack.push(variable);
  }

  /** A variable that is never assigned is just another name for its value. */
  private bind(variable: Variable): void {
    const value = this.as(this.stack.pop() as Input, variable.type ?? 'VALUE');
    if (variable.assigned || (value instanceof Temporary && value.mutable))
      this.add('move', [value]).output = this.temporaryFor(variable);
    else this.variables.set(variable, value);
    if (value instanceof Temporary) value.variable ??= variable;
  }

  private builtIn(name: Sym, count: number): void {
    const bare = name.name.slice(1);
    const declared = OPERATIONS.get(`INTEGER_${bare}`);
    const found = declared?.result === 'TEST' && this.hasIntegers(count) ? declared : OPERATIONS.get(bare);
    if (bare === 'INTEGER' || bare === 'REAL') this.stack.push(this.as(this.stack.pop() as Input, bare));
    else if (bare === 'CONS_ALL' || bare === 'PREPEND_ALL') this.produce(this.add('list', this.take(count)));
    else if (found?.operands.length !== count) this.call(name, count);
    else {
      const mirrored = found.mirror !== undefined && this.stack.at(-2) instanceof Constant;
      const operation = mirrored ? (OPERATIONS.get(found.mirror as string) as Operation) : found;
      if (mirrored) this.stack.push(...this.stack.splice(-2).reverse());
      const inputs = this.take(
        count,
        operation.operands.map(({ representation }) => representation),
      );
      if (operation.result === 'TEST') return this.test(operation, inputs);
      const step = this.add('open', inputs);
      step.operation = operation;
      if (operation.result === 'FIRST' || operation.result === 'NIL')
        this.stack.push(operation.result === 'NIL' ? new Constant(NIL) : inputs[0]);
      else this.produce(step, operation.result);
    }
  }

  /** Whether the values on top are machine integers, or one is and the others are constants that could be. */
  private hasIntegers(count: number): boolean {
    const inputs = this.stack.slice(-count);
    return (
      inputs.some(({ representation }) => representation === 'INTEGER') &&
      inputs.every((input) => isHadAs(input, 'INTEGER'))
    );
  }

  private test(operation: Operation, inputs: Input[]): void {
    const following = this.code[this.index + 1];
    if (headOf(following) === 'DJUMPF' || headOf(following) === 'DJUMPT') {
      this.branch(operation, inputs, headOf(following) === 'DJUMPT', this.label(nth(following, 1)));
      this.index++;
      return;
    }
    const [holds, done] = ['TRUE', 'DONE'].map((name) => new Label(new Sym(`${name}${this.index}`)));
    if (headOf(following) === 'JUMPT') {
      this.branch(operation, inputs, false, done);
      this.stack.push(new Constant(T));
      this.jump(this.label(nth(following, 1)));
      this.index++;
      return this.place(done);
    }
    this.branch(operation, inputs, true, holds);
    this.stack.push(new Constant(NIL));
    if (headOf(following) === 'LEAVE') this.instruction(following);
    else this.jump(done);
    this.place(holds);
    this.stack.push(new Constant(T));
    if (headOf(following) !== 'LEAVE') this.place(done);
  }

  private call(name: Sym, count: number): void {
    const reentry = name === this.routine.self && count === this.routine.arity ? this.reentry : undefined;
    const step = this.add(reentry ? 'callSelf' : 'call', this.take(Math.min(count, MOST_PASSED), reentry));
    step.name = name;
    step.count = count;
    this.finishCall(step, this.environment.isTailCallable(name, count));
  }

  private finishCall(step: Step, mayBeTail: boolean): void {
    step.sense = mayBeTail && !this.routine.keepsFrame && headOf(this.code[this.index + 1]) === 'LEAVE';
    if (!step.sense) return void this.produce(step, step.kind === 'callSelf' ? this.result : 'VALUE');
    this.regular &&= step.kind === 'callSelf' || this.result === 'VALUE';
    this.index++;
    this.reachable = false;
  }

  private branch(operation: Operation, inputs: Input[], sense: boolean, label: Label): void {
    this.arrive(label);
    Object.assign(this.add('branch', inputs), { operation, sense, labels: [label] });
  }

  private dispatch(arms: readonly Value[]): void {
    const inputs = this.take(1);
    const labels = arms.map((arm) => this.label(nth(arm, 1)));
    for (const label of labels) this.arrive(label);
    Object.assign(this.add('dispatch', inputs), { labels, keys: arms.map((arm) => nth(arm, 0)) });
  }

  private jump(label: Label): void {
    this.arrive(label);
    this.add('jump', []).labels = [label];
    this.reachable = false;
  }

  /** Notes the stack that a label is reached with, and leaves room here for moves that it may turn out to need. */
  private arrive(label: Label): void {
    this.freeze();
    const settled = this.settled.get(label);
    if (settled !== undefined) {
      this.regular &&= settled.length === this.stack.length && settled.every((input, i) => input === this.stack[i]);
      return;
    }
    const arrival = { stack: [...this.stack], moves: [] };
    this.parts.push(arrival.moves);
    const arrivals = this.arrivals.get(label) ?? [];
    this.arrivals.set(label, arrivals);
    arrivals.push(arrival);
  }

  private place(label: Label): void {
    if (this.reachable) this.arrive(label);
    const arrivals = this.arrivals.get(label) ?? [];
    // A label that only a later jump reaches is a statement of a block, as was the jump that passed over it.
    this.stack = (arrivals[0]?.stack ?? this.stack).map((first, i) => {
      const inputs = arrivals.map(({ stack }) => stack[i]);
      if (inputs.every((input) => input === first)) return first;
      const joined = new Temporary(
        inputs.every((input) => input.representation === first.representation) ? first.representation : 'VALUE',
      );
      arrivals.forEach(({ moves }, k) => {
        const step = new Step(
          inputs[k].representation === joined.representation ? 'move' : 'convert',
          [inputs[k]],
          this.code[this.index],
        );
        step.output = joined;
        moves.push(step);
      });
      return joined;
    });
    this.settled.set(label, [...this.stack]);
    this.add('label', []).labels = [label];
    this.reachable = true;
  }

  /** Copies variables that are waiting on the stack, before anything can assign them. */
  private freeze(chosen: (input: Temporary) => boolean = (input) => input.mutable): void {
    this.stack.forEach((input, i) => {
      if (!(input instanceof Temporary && chosen(input))) return;
      const copy = new Temporary(input.representation);
      this.add('move', [input]).output = copy;
      this.stack[i] = copy;
    });
  }

  private take(count: number, representations?: readonly Representation[]): Input[] {
    return this.stack
      .splice(this.stack.length - count)
      .map((input, i) => this.as(input, representations?.[i] ?? 'VALUE'));
  }

  private as(input: Input, representation: Representation): Input {
    if (input.representation === representation) return input;
    if (input instanceof Constant && fitsRepresentation(input.value, representation))
      return new Constant(input.value, representation);
    const step = this.add('convert', [representation === 'VALUE' ? input : this.as(input, 'VALUE')]);
    step.output = new Temporary(representation);
    return step.output;
  }

  private produce(step: Step, representation: Representation = 'VALUE'): Step {
    step.output = new Temporary(representation);
    this.stack.push(step.output);
    return step;
  }

  private temporaryFor(variable: Variable): Temporary {
    const temporary = new Temporary(variable.type ?? 'VALUE', variable.assigned, variable);
    this.variables.set(variable, temporary);
    return temporary;
  }

  private label(name: Value): Label {
    const label = this.labels.get(name) ?? new Label(name as Sym);
    this.labels.set(name, label);
    return label;
  }

  private add(kind: Kind, inputs: Input[]): Step {
    const step = new Step(kind, inputs, this.code[this.index]);
    this.parts.push(step);
    return step;
  }
}
