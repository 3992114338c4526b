// ML, the ideal machine: a stack machine after the Burroughs 5000. This is its whole instruction set.
// COMPILE writes the `source` and `both` instructions; resolving scopes turns the first kind into the
// `resolved` kind. Variables are not counted as being on the stack.

import type { Extensions } from '../rewrite/table.js';
import { headOf, nth } from '../sexpr/list.js';
import { Pair, type Position, Sym, type Value } from '../sexpr/value.js';

export interface Description {
  /** One letter for each operand: `n`ame, `c`ount, `l`abel, `v` for (VARIABLE name), `x` for anything; `*` for any number. */
  readonly operands: string;
  readonly level: 'source' | 'resolved' | 'both';
  /** How many values it takes and leaves, where its operands do not decide that. */
  readonly takes: number;
  readonly leaves: number;
  /** Whether control can go on to the next instruction. */
  readonly continues: boolean;
}

function describe(
  level: Description['level'],
  operands: string,
  takes: number,
  leaves: number,
  continues = true,
): Description {
  return { operands, level, takes, leaves, continues };
}

export const INSTRUCTIONS: ReadonlyMap<string, Description> = new Map([
  // (FETCH (CONSTANT c)), (FETCH (VARIABLE v)); (FETCH (FUNCTION f)) calls f on as many values as it takes
  ['FETCH', describe('both', 'x', 0, 1)],
  // (CALL f n) calls f on n values; (APPLY n) calls the value on top on the n below it
  ['CALL', describe('both', 'nc', 0, 1)],
  ['APPLY', describe('both', 'c', 1, 1)],
  ['STORE', describe('both', 'v', 1, 1)],
  ['DROP', describe('both', '', 1, 0)],
  ['LABEL', describe('both', 'l', 0, 0)],
  ['JUMP', describe('both', 'l', 0, 0, false)],
  // Destructive jumps always pop; JUMPT keeps a true value and jumps, or pops a false one
  ['DJUMPF', describe('both', 'l', 1, 0)],
  ['DJUMPT', describe('both', 'l', 1, 0)],
  ['JUMPT', describe('both', 'l', 1, 0)],
  // (DISPATCH (c l) …) pops a value and jumps to the label beside it, if it is there
  ['DISPATCH', describe('both', '*', 1, 0)],
  // (BIND v …) makes variables of the values on top; UNBIND ends the latest BIND
  ['BIND', describe('both', '*', 0, 0)],
  ['UNBIND', describe('both', '*', 1, 1)],
  // Rules for the later passes hold from EXTEND to the end of the block, where RETRACT is put
  ['EXTEND', describe('both', 'x', 0, 0)],
  ['RETRACT', describe('resolved', '', 0, 0)],

  // (BLOCK catches tag …): GO finds these tags, and RETURN finds this block if `catches` is T
  ['BLOCK', describe('source', '*', 0, 0)],
  ['ENDBLOCK', describe('source', '', 1, 1)],
  ['TAG', describe('source', 'x', 0, 0)],
  ['GO', describe('source', 'x', 0, 0, false)],
  ['RETURN', describe('source', '', 1, 0, false)],
  // (LAMBDA name parameters) … (ENDLAMBDA) leaves a function
  ['LAMBDA', describe('source', 'nx', 0, 0)],
  ['ENDLAMBDA', describe('source', '', 1, 1)],
  // Looks at what a (LAMBDA _ERRSET ()) gave, and goes on with any GO or RETURN that was leaving it
  ['RESUME', describe('source', '', 1, 1)],
  // Makes a loop's variable NIL, unless it is declared to hold a number
  ['CLEAR', describe('source', 'v', 0, 0)],
  // Takes a value and a context, and assigns the value in that context
  ['STORE_IN_CONTEXT', describe('source', 'v', 2, 1)],

  // (ENTER v …) names the arguments; REENTER is where a function's calls of itself find them converted
  ['ENTER', describe('resolved', '*', 0, 0)],
  ['REENTER', describe('resolved', '*', 0, 0)],
  ['LEAVE', describe('resolved', '', 1, 0, false)],
  // RESET drops all that was pushed since its MARK; RESET_UNDER keeps the top value
  ['MARK', describe('resolved', 'l', 0, 0)],
  ['RESET', describe('resolved', 'l', 0, 0)],
  ['RESET_UNDER', describe('resolved', 'l', 1, 1)],
  // From the optimiser: (BUILTIN f n) calls a built-in function
  ['BUILTIN', describe('resolved', 'nc', 0, 1)],
  // (ABANDON f n) calls a built-in function that never returns
  ['ABANDON', describe('resolved', 'nc', 0, 0, false)],
  // (SLIDE n) drops n values from under the top one
  ['SLIDE', describe('resolved', 'c', 1, 1)],
]);

/** A call passes this many values at most: past that, the last is a list of all the others. */
export const MOST_PASSED = 8;

export const VARIADIC = -1;

export type NumberType = 'INTEGER' | 'REAL';

/** A private variable. It is a symbol so that rules can pass it on like any name. */
export class Variable extends Sym {
  assigned = false;
  /** It holds a one-cell box, which holds the value. */
  boxed = false;

  constructor(
    name: string,
    readonly type?: NumberType,
  ) {
    super(name);
  }
}

/** A function in resolved ML. As a constant it stands for its code. */
export class Routine extends Sym {
  code: Pair[] = [];
  /** It makes no tail calls, so that it stays in the chain of calls. */
  keepsFrame = false;
  /** The names of the variables that it and the functions around it declare, for messages. */
  declared: string[] = [];
  /** Its LISP, and the variables that a closure of it holds: what a saved session needs to make it again. */
  source?: Body & { readonly parameters: Value; readonly at: Position };
  captured: readonly Variable[] = [];
  /** The same variables as a program declares them: (PRIVATE X), (INTEGER I). */
  declarations: readonly Value[] = [];

  constructor(
    name: string,
    readonly arity: number,
    readonly at: Position,
    /** The name that it is being defined under, by which it can call itself. */
    readonly self?: Sym,
  ) {
    super(name);
  }
}

export interface Body {
  readonly body: Value;
  readonly extensions: Extensions;
}

/** The LISP that each LAMBDA instruction was compiled from. */
export const BODIES: WeakMap<Pair, Body> = new WeakMap();

/** What ML needs to know of the functions and variables around a piece of code. */
export interface Environment {
  isPublic(name: Sym): boolean;
  isFunction(name: Sym): boolean;
  /** The number of values that (FETCH (FUNCTION name)) takes. */
  arityOf(name: Sym): number | undefined;
  /** The built-in function that this call means, if it means one; `variadic` ones take their arguments as a list. */
  builtIn(name: Sym, count: number): { readonly name: Sym; readonly variadic: boolean } | undefined;
  /** Whether a call may replace its caller. Most built-in functions keep the caller, for the chain of calls. */
  isTailCallable(name: Sym, count: number): boolean;
}

/** The kind and the operand of a FETCH or STORE: `['VARIABLE', X]`. */
export function operandOf(instruction: Pair): [string, Value] {
  const operand = nth(instruction, 1);
  return [headOf(operand), nth(operand, 1)];
}

/** The function and the number of arguments, if the instruction calls a function by name. */
export function callIn(instruction: Pair, environment: Environment): [Sym, number] | undefined {
  const head = headOf(instruction);
  if (head === 'CALL' || head === 'BUILTIN') return [nth(instruction, 1) as Sym, nth(instruction, 2) as number];
  if (head !== 'FETCH') return undefined;
  const [kind, name] = operandOf(instruction);
  const arity = kind === 'FUNCTION' ? environment.arityOf(name as Sym) : undefined;
  return arity === undefined ? undefined : [name as Sym, arity];
}

export function labelsIn(instruction: Pair): Value[] {
  const head = headOf(instruction);
  if (head === 'JUMP' || head === 'DJUMPF' || head === 'DJUMPT' || head === 'JUMPT') return [nth(instruction, 1)];
  const labels: Value[] = [];
  if (head === 'DISPATCH')
    for (let arm = instruction.cdr; arm instanceof Pair; arm = arm.cdr) labels.push(nth(arm.car, 1));
  return labels;
}
