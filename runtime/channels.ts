// The monitor's side of input and output: the terminal, and the files that a program has open.
//
// The machine names an open file by a handle (see library/channels.l70). What it writes is held here, and
// replaces the file whole when the file is closed, when it is about to be read, and when a run ends
// normally. A run that ends in an error closes its files without writing any more of them.

import { Field, Memory } from '../pdp10/codegen/layout.js';
import { Fault } from '../sexpr/fault.js';
import { NIL, type Position, sym, truth, type Value } from '../sexpr/value.js';
import type { Request } from './monitor.js';
import type { System } from './system.js';

/** Standard input: all of it, or a function that gives some more each time, and nothing at the end. */
export type Input = string | (() => string | undefined);

interface Reading {
  readonly text: string;
  offset: number;
}

interface Writing {
  readonly path: string;
  readonly opened: Position;
  readonly pieces: string[];
  column: number;
  /** How many of the pieces the file has been given, if they are still the same ones. */
  committed?: number;
}

const TERMINAL = 0;
/** How many characters the machine gets at a time; it spends a cons on each. */
const PIECE = 500;
/** A string's length must fit in half a word. */
const LONGEST_STRING = 2 ** 18 - 1;

const CLASSES: readonly [RegExp, string][] = [
  [/\s/u, 'BLANK'],
  [/\p{L}/u, 'LETTER'],
  [/[\p{M}\p{Nd}]/u, 'INNER'],
];

export class Channels {
  private readonly readings: Map<number, Reading> = new Map();
  private readonly writings: Map<number, Writing> = new Map();
  /** The text that was read last, so that many readers of one file share it. */
  private latest = '';
  private selected: number = TERMINAL;
  private terminalColumn = 0;

  constructor(private readonly system: System) {
    const { input } = system.settings;
    if (typeof input === 'string') this.readings.set(TERMINAL, { text: input, offset: 0 });
    for (const [name, request] of Object.entries(this.requests())) system.monitor.requests.set(name, request);
  }

  /** Takes what the program has printed. */
  print(text: string): void {
    if (this.selected === TERMINAL) this.system.settings.output(text);
    else this.writings.get(this.selected)?.pieces.push(text);
  }

  /** Brings the files up to date: all of them, or the one with this full name. */
  commit(path?: string): void {
    for (const [handle, writing] of this.writings) {
      if (path !== undefined && path !== writing.path) continue;
      const pieces = this.piecesOf(handle);
      if (writing.committed === pieces.length) continue;
      const bytes = new TextEncoder().encode(pieces.join(''));
      this.system.files.using(writing.path, writing.opened, (files) => files.write(writing.path, bytes));
      writing.committed = pieces.length;
    }
  }

  abandon(): void {
    for (const handle of this.writings.keys()) this.release(handle);
  }

  private requests(): Record<string, Request> {
    const { heap } = this.system;
    const text = (word: number): string => heap.import(word) as string;
    const character = (code: number): string => String.fromCodePoint(heap.import(code) as number);
    return {
      INPUT: (handle, name) => {
        this.readings.set(handle, { text: this.read(this.resolve(text(name))), offset: 0 });
        return handle;
      },
      OUTPUT: (handle, name) => {
        const path = this.resolve(text(name));
        for (const [other, writing] of this.writings) if (writing.path === path) this.close(other);
        heap.pin(handle);
        this.writings.set(handle, { path, opened: this.system.backtrace.position(), pieces: [], column: 0 });
        return handle;
      },
      CLOSE: (handle) => void (handle === TERMINAL || this.close(handle)),
      READ_PIECE: (handle) => heap.export(this.nextPiece(handle)),
      WRITE_PIECE: (handle, piece) => {
        if (handle === TERMINAL) this.system.settings.output(text(piece));
        else this.piecesOf(handle).push(text(piece));
        return undefined;
      },
      WRITTEN: (handle) => {
        const written = this.piecesOf(handle).join('');
        if (written.length > LONGEST_STRING) throw new Fault('what this sink holds is too long for a string');
        return heap.export(written);
      },
      SELECT_OUTPUT: (handle) => {
        const former = this.selected;
        this.select(handle);
        return heap.export(truth(former !== TERMINAL));
      },
      CLASS: (code) => heap.export(sym(CLASSES.find(([pattern]) => pattern.test(character(code)))?.[1] ?? 'SIGN')),
      CAPITALS: (text) => heap.export(String(heap.import(text)).normalize().toUpperCase()),
    };
  }

  private resolve(name: string): string {
    return this.system.files.using(name, 0, (files) => files.resolve(name));
  }

  private read(path: string): string {
    this.commit(path);
    const bytes = this.system.files.using(path, 0, (files) => files.read(path));
    try {
      const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
      if (text !== this.latest) this.latest = text;
      return this.latest;
    } catch {
      throw new Fault(`cannot read ${path} as text in UTF-8`);
    }
  }

  private nextPiece(handle: number): Value {
    const { input } = this.system.settings;
    const mayAsk = handle === TERMINAL && typeof input === 'function' && !this.readings.has(handle);
    const reading = mayAsk ? { text: input() ?? '', offset: 0 } : this.readings.get(handle);
    if (reading === undefined) return NIL;
    const { text, offset } = reading;
    const splitsPair = (text.codePointAt(offset + PIECE - 1) ?? 0) > 0xffff;
    reading.offset += splitsPair ? PIECE + 1 : PIECE;
    if (reading.offset < text.length) this.readings.set(handle, reading);
    else this.readings.delete(handle);
    return text.slice(offset, reading.offset) || NIL;
  }

  private writing(handle: number): Writing {
    const writing = this.writings.get(handle);
    if (writing === undefined) throw new Fault('this file is no longer open for output');
    return writing;
  }

  /** What a file holds now: a sink's handle counts the pieces that no failure has taken back. */
  private piecesOf(handle: number): string[] {
    const { computer, heap } = this.system;
    const writing = this.writing(handle);
    const count = computer.get(heap.bodyOf(handle) + Field.ITEMS) - Memory.ZERO;
    if (count >= 0 && count < writing.pieces.length) {
      writing.pieces.length = count;
      writing.committed = undefined;
    }
    return writing.pieces;
  }

  /** The machine counts the column, and each file has its own. */
  private select(handle: number): void {
    const { cpu, kernel } = this.system.computer;
    if (this.selected === TERMINAL) this.terminalColumn = cpu.read(kernel._COLUMN);
    else this.writing(this.selected).column = cpu.read(kernel._COLUMN);
    cpu.write(kernel._COLUMN, handle === TERMINAL ? this.terminalColumn : this.writing(handle).column);
    this.selected = handle;
  }

  private close(handle: number): void {
    const writing = this.writings.get(handle);
    this.readings.delete(handle);
    if (writing === undefined) return;
    try {
      this.commit(writing.path);
    } finally {
      this.release(handle);
    }
  }

  private release(handle: number): void {
    if (handle === this.selected) this.select(TERMINAL);
    this.writings.delete(handle);
    this.system.heap.pin(handle, false);
  }
}
