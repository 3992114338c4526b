// What generated JavaScript calls, apart from the engine. Loops that can go round as often as the
// input is long keep stacks of their own, so only nesting uses the host's.

import { cellAt, equal, listOf } from '../sexpr/list.js';
import { RecordObject } from '../sexpr/objects.js';
import { isIdentifier, SEMICOLON } from '../sexpr/scanner.js';
import { isNumber, Later, Marked, NIL, Pair, type Position, type Value } from '../sexpr/value.js';
import { CALL_STEPS, spend } from '../sexpr/work.js';
import type { Engine, Link } from './engine.js';
import { Match } from './match.js';
import type { TokenType } from './steps.js';

export { Builder, cellAt, equal } from '../sexpr/list.js';
export { Marked, NIL, Pair, T } from '../sexpr/value.js';
export { spend } from '../sexpr/work.js';
export { chain, FAILURE, Match } from './match.js';

export function isEnd(position: Value): boolean {
  return position === NIL || (position instanceof Later && position.force() === NIL);
}

export function isList(value: Value): boolean {
  return value === NIL || value instanceof Pair || value instanceof Later;
}

function accepting(type: TokenType, accepts: (item: Value) => boolean): (item: Value) => Value | undefined {
  return (item) => (accepts(item) ? item : item instanceof Marked && item.table.name === type ? item.value : undefined);
}

export const ofType: Record<TokenType | 'RECORD', (item: Value) => Value | undefined> = {
  IDENTIFIER: accepting('IDENTIFIER', isIdentifier),
  NUMBER: accepting('NUMBER', isNumber),
  STRING: accepting('STRING', (item) => typeof item === 'string'),
  RECORD: (item) => (item instanceof RecordObject ? listOf([item.name, ...item.values()]) : undefined),
};

export function unmarked(cell: Pair): Match {
  return new Match(new Pair((cell.car as Marked).value, cell.cdr, cell.at), cell.cdr, null);
}

/** The position after `segment` if the input starts with it, and its length; the length is -1 if it does not. */
export function again(segment: Value, from: Value): [Value, number] {
  let rest = from;
  let count = 0;
  for (let wanted = cellAt(segment); wanted !== null; wanted = cellAt(wanted.cdr), count++) {
    const cell = cellAt(rest);
    if (cell === null || !equal(cell.car, wanted.car)) return [NIL, -1];
    rest = cell.cdr;
  }
  return [rest, count];
}

/** Each end of a segment with its length, longest first. In a source file it stops at a semicolon. */
export function longestFirst(engine: Engine, from: Value): [Value, number][] {
  const ends: [Value, number][] = [[from, 0]];
  for (let cell = cellAt(from); cell !== null; cell = cellAt(cell.cdr)) {
    if (engine.parsing && (cell.car === SEMICOLON || cell.cdr === NIL)) break;
    ends.push([cell.cdr, ends.length]);
  }
  spend(ends.length);
  return ends.reverse();
}

/** A list that was built backwards, the right way round. */
export function unwound(reversed: Value, tail: Value = NIL): Value {
  let result = tail;
  for (let cell = cellAt(reversed); cell !== null; cell = cellAt(cell.cdr))
    result = new Pair(cell.car, result, cell.at);
  return result;
}

/** A position, then for each variable a list of what it has matched. */
type Round = Value[];

/** Every way to repeat `body`, most rounds first. Past `least`, a round must consume something. */
export function* repeat(
  from: Value,
  least: number,
  most: number,
  variables: number,
  body: (from: Value, done: number) => Iterator<Round>,
): Generator<Round> {
  const start = (state: Round, done: number): Iterator<Round> | null => (done < most ? body(state[0], done) : null);
  const initial = [from, ...new Array<Value>(variables).fill(NIL)];
  const stack = [{ state: initial, ways: start(initial, 0) }];
  while (stack.length > 0) {
    spend(4 * CALL_STEPS);
    const done = stack.length - 1;
    const { state, ways } = stack[done];
    const way = ways?.next();
    if (way === undefined || way.done) {
      stack.pop();
      if (done >= least) yield state;
    } else if (done < least || way.value[0] !== state[0]) {
      const next = way.value.map((part, i) => (i === 0 ? part : unwound(part, state[i])));
      stack.push({ state: next, ways: start(next, done + 1) });
    }
  }
}

export function boundRun(position: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => 2 * (position + i) + 1);
}

/** Sorts a contest's offers by their keys (see `Key`). */
export function ranked<Offer extends [number[], ...unknown[]]>(offers: Offer[]): Offer[] {
  return offers.sort(([a], [b]) => {
    const i = a.findIndex((code, k) => code !== b[k]);
    if (i < 0) return 0;
    return a[i] < 0 === b[i] < 0 ? a[i] - b[i] : b[i] - a[i];
  });
}

/** A table of a left-recursive circle: its rules that do not recur, and the rules and members that extend it. */
interface Member {
  readonly seeds: Link;
  readonly after: readonly (readonly [Link, number])[];
  /** How many of those are tried before a match is given out as it is. */
  readonly early: number;
}

interface Growth {
  readonly parent: Growth | null;
  readonly member: number;
  match: Match;
  /** How many extensions in a row have consumed nothing. */
  readonly idle: number;
  tried: number;
  given: boolean;
}

/** The matches of the circle's first table: each seed, extended as far as it can be and then less far. */
export function grow(
  engine: Engine,
  circle: readonly Member[],
  input: Value,
  at: Position,
  whole: boolean,
): Iterator<Match, null> {
  return new Growing(engine, circle, input, at, whole);
}

/** Written out as an iterator, since every expression of a source text makes one and a generator costs more. */
class Growing {
  private top: Growth | null = null;
  private seeded = 0;

  constructor(
    private readonly engine: Engine,
    private readonly circle: readonly Member[],
    private readonly input: Value,
    private readonly at: Position,
    private readonly whole: boolean,
  ) {}

  next(): IteratorResult<Match, null> {
    const { engine, circle, at } = this;
    for (;;) {
      const { top } = this;
      if (top === null) {
        if (this.seeded === circle.length) return { done: true, value: null };
        this.push(this.seeded, engine.prefix(circle[this.seeded++].seeds, this.input, at));
      } else if (top.tried < (top.given ? circle[top.member].after.length : circle[top.member].early)) {
        const extension = circle[top.member].after[top.tried++];
        this.push(extension[1], engine.prefix(extension[0], top.match.list, at));
      } else if (!top.given && top.member === 0 && (!this.whole || isEnd(top.match.rest))) {
        top.given = true;
        return { done: false, value: new Match(top.match.list, top.match.rest, top.match.by) };
      } else {
        this.top = top.parent;
        this.push(top.member, top.match.next());
      }
    }
  }

  private push(member: number, first: Match | null): void {
    const parent = this.top;
    for (let match = first; match !== null; match = match.next()) {
      const idle = parent !== null && parent.match.rest === match.rest ? parent.idle + 1 : 0;
      if (idle >= this.circle.length) continue;
      this.top = { parent, member, match, idle, tried: 0, given: false };
      return;
    }
  }
}
