// The text that a session has read. All files share one space of positions, so that a position is
// a small integer that every list cell and every word of code can afford to carry.

import { normalise } from './decode.js';
import { cleaned, type Dialect } from './dialect.js';
import { Fault } from './fault.js';
import type { Position } from './value.js';

/** The low bits of a token's position say how it was written. */
export const GLUED = 1;
export const ESCAPED = 2;
export const STARTS_LINE = 4;
export const POSITION_STEP = 8;

/** In characters: one text, and all that a session reads, whose positions must fit in 31 bits. */
export const LONGEST_SOURCE = 2 ** 24;
const LAST_POSITION = 2 ** 31 - 1;

export interface Source {
  readonly name: string;
  readonly text: string;
  /** The position of the first character. */
  readonly start: Position;
}

/** Lines and columns count from 1; columns count characters. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The whole line. */
  readonly text: string;
}

export class Sources {
  private readonly all: Source[] = [];
  private readonly lineStarts: Map<Source, number[]> = new Map();
  private next: Position = POSITION_STEP;

  add(name: string, text: string, dialect: Dialect = 'lisp70'): Source {
    if (text.length > LONGEST_SOURCE) throw new Fault(`${name} is too long: the limit is ${LONGEST_SOURCE} characters`);
    if (this.next + text.length * POSITION_STEP > LAST_POSITION)
      throw new Fault(`this session has read all the text that it can; run ${name} in a new one`);
    const source = { name, text: cleaned(normalise(text).replace(/^#!.*/, ''), dialect), start: this.next };
    this.all.push(source);
    this.next += (source.text.length + 1) * POSITION_STEP;
    return source;
  }

  sourceAt(at: Position): Source | undefined {
    return at > 0 ? this.all[lastAtMost(this.all.length, (i) => this.all[i].start, at)] : undefined;
  }

  place(at: Position): Place | undefined {
    const source = this.sourceAt(at);
    if (source === undefined) return undefined;
    const offset = Math.floor((at - source.start) / POSITION_STEP);
    const starts = this.linesOf(source);
    const line = lastAtMost(starts.length, (i) => starts[i], offset);
    const end = line + 1 < starts.length ? starts[line + 1] - 1 : source.text.length;
    const column = Array.from(source.text.slice(starts[line], offset)).length + 1;
    return { file: source.name, line: line + 1, column, text: source.text.slice(starts[line], end) };
  }

  private linesOf(source: Source): number[] {
    let starts = this.lineStarts.get(source);
    if (starts === undefined) {
      starts = [0];
      for (let i = source.text.indexOf('\n'); i >= 0; i = source.text.indexOf('\n', i + 1)) starts.push(i + 1);
      this.lineStarts.set(source, starts);
    }
    return starts;
  }
}

/** The last index whose key is at most `target`, keys being in ascending order; 0 if there is none. */
export function lastAtMost(length: number, keyAt: (index: number) => number, target: number): number {
  let low = 0;
  for (let high = length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (keyAt(middle) <= target) low = middle;
    else high = middle - 1;
  }
  return low;
}
