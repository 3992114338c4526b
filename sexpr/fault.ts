// Mistakes in a program. Every stage throws a `Fault`, which knows only positions; the session turns
// it into a `Diagnostic`, which has files and lines, and `formatDiagnostic` is the one routine that words it.

import type { Place, Sources } from './source.js';
import type { Maker, Position } from './value.js';

export interface Note {
  readonly message: string;
  readonly at: Position;
}

export class Fault {
  /** The chain of calls at run time, innermost first. */
  calls: Note[] = [];
  /** The program's rules that the notes name. */
  readonly blamed: Maker[] = [];

  constructor(
    readonly message: string,
    public at: Position = 0,
    readonly notes: Note[] = [],
  ) {}

  /** Adds a note that names the program's rule which made the faulty form, if a program's rule did. */
  madeBy(maker: Maker | null): this {
    if (maker !== null && !maker.builtIn && !this.notes.some((note) => note.at === maker.at)) {
      this.notes.push({ message: `in this rule of ${maker.table}`, at: maker.at });
      this.blamed.push(maker);
    }
    return this;
  }
}

export interface Remark {
  readonly message: string;
  readonly place?: Place;
}

export interface Diagnostic extends Remark {
  readonly severity: 'error' | 'warning';
  readonly notes: readonly Remark[];
  readonly calls: readonly Remark[];
}

/** What the library throws for a mistake in a program; its message is the whole report. */
export class Lisp70Error extends Error {
  constructor(readonly diagnostic: Diagnostic) {
    super(formatDiagnostic(diagnostic));
    this.name = 'Lisp70Error';
  }
}

export function locate(fault: Fault, severity: Diagnostic['severity'], sources: Sources): Diagnostic {
  const remark = ({ message, at }: Note): Remark => ({ message, place: sources.place(at) });
  return { ...remark(fault), severity, notes: fault.notes.map(remark), calls: fault.calls.map(remark) };
}

export function formatDiagnostic(diagnostic: Diagnostic): string {
  return [
    ...excerpt(diagnostic.severity, diagnostic),
    ...diagnostic.notes.flatMap((note) => excerpt('note', note)),
    ...diagnostic.calls.map(({ message, place }) => `  ${message}${place ? `, ${placeName(place)}` : ''}`),
  ].join('\n');
}

/** "1 argument", "2 arguments". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function placeName(place: Place): string {
  return `${place.file}:${place.line}:${place.column}`;
}

/** Longer lines are shown as a window around the caret. */
const WIDEST_EXCERPT = 160;

function excerpt(label: string, { message, place }: Remark): string[] {
  if (place === undefined) return [`${label}: ${message}`];
  const characters = Array.from(place.text);
  const from = characters.length > WIDEST_EXCERPT ? Math.max(0, place.column - WIDEST_EXCERPT / 2) : 0;
  const shown = characters.slice(from, from + WIDEST_EXCERPT);
  const margin = shown.slice(0, place.column - 1 - from).map((character) => (character === '\t' ? '\t' : ' '));
  return [`${placeName(place)}: ${label}: ${message}`, `  ${shown.join('')}`, `  ${margin.join('')}^`];
}
