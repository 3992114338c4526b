// What the page and its workers say to each other.

import type { Diagnostic, Dialect } from '../runtime/index.js';

export interface Program {
  readonly text: string;
  /** Its ending says whether the text is MLISP or S-expressions. */
  readonly name: string;
  readonly dialect: Dialect;
  readonly optimise: boolean;
}

/** A place in the program. Both count from 1. */
export interface Spot {
  readonly line: number;
  readonly column: number;
}

export interface RuleName {
  readonly table: string;
  /** Absent for one of the program's own rules. */
  readonly file?: string;
  readonly line: number;
}

/** A line of a listing. */
export interface Row {
  readonly text: string;
  readonly kind: 'heading' | 'label' | 'code';
  readonly spot?: Spot;
  /** The source lines that any part of it came from. */
  readonly lines: readonly number[];
  readonly rule?: RuleName;
}

export const PANES = ['lisp', 'ml', 'lap'] as const;
export type PaneName = (typeof PANES)[number];

export interface Listings {
  readonly rows: Readonly<Record<PaneName, readonly Row[]>>;
  readonly diagnostics: readonly Diagnostic[];
}

/** Some output, and where the statement that printed it is. */
export interface Piece {
  readonly text: string;
  readonly spot?: Spot;
  readonly diagnostic?: Diagnostic;
}

export interface MachineState {
  readonly words: readonly number[];
  /** What each accumulator means as a LISP value, if it can be one. */
  readonly values: readonly string[];
  readonly instructions: number;
  readonly nanoseconds: number;
}

/** The machine just before it runs one of the program's own instructions. */
export interface Step extends MachineState {
  readonly address: number;
  readonly instruction: string;
  readonly routine: string;
  readonly spot?: Spot;
  /** How many pieces of output there are by then. */
  readonly printed: number;
}

export interface Trace {
  /** The number of the first of `steps`. */
  readonly from: number;
  readonly steps: readonly Step[];
  readonly pieces: readonly Piece[];
  /** How the machine was left, if the program ended within these steps. */
  readonly end?: MachineState;
}

export interface Progress {
  readonly pieces: readonly Piece[];
  readonly state: MachineState;
  readonly ended: boolean;
}

export type Request =
  | { readonly job: 'list'; readonly program: Program }
  | { readonly job: 'run'; readonly program: Program; readonly input: string }
  | { readonly job: 'trace'; readonly program: Program; readonly input: string; readonly from: number };

export interface Replies {
  readonly list: Listings;
  readonly run: Progress;
  readonly trace: Trace;
}

/** A browser is slow to lay out more characters than this. */
const MOST_OUTPUT = 50_000;

/** As much of the end of the output as the page keeps, with a note in place of the rest. */
export function latest(pieces: readonly Piece[]): Piece[] {
  let start = pieces.length;
  for (let size = 0; start > 0 && size <= MOST_OUTPUT; ) size += pieces[--start].text.length;
  return start === 0 ? [...pieces] : [{ text: '… earlier output is left out\n' }, ...pieces.slice(start)];
}
