// Runs a saved image on the emulator. An image talks to a KS10's console through two words of memory and
// one I/O instruction, and counts on its clock and its trap for pushdown overflow. The KA10 here stops
// at each, and this plays their part.

import { fields } from '../pdp10/assembler.js';
import { disassemble } from '../pdp10/disassembler.js';
import { type Engine, Pdp10 } from '../pdp10/machine/pdp10.js';
import { HALF } from '../pdp10/machine/word.js';
import { INTERRUPTED, Interruption } from '../runtime/runner.js';

/** Words of low memory. runtime/kernel/stand-alone.lap has the same numbers. */
export const Low = {
  TYPED_IN: 0o32,
  TYPED_OUT: 0o33,
  /** Marks the file as an image; its checksum follows. */
  SIGNATURE: 0o110,
  /** Set here, and left zero by SIMH, whose console has seven bits and does not echo. */
  TAKES_UTF_8: 0o112,
  EXIT_STATUS: 0o113,
  OVERFLOW_TRAP: 0o421,
  PUSHDOWN_TRAP: 0o422,
} as const;

export const WAKE_CONSOLE = 0o700200012000;
const START_PAGING = 0o701200020000;
const READ_CLOCK = 0o702200000012;
/** Bits beside a byte: it is there at all, and it is part of an error report. */
const [VALID, REPORT] = [0o400, 0o1000];
const [END_OF_INPUT, LINE_FEED, RETURN] = [4, 10, 13];
/** How many instructions run before what was typed is handed on, and the keyboard is looked at. */
const SLICE = 2 ** 22;

/** A machine's memory, and where to start it. */
export interface Image {
  readonly words: Float64Array;
  readonly start: number;
}

export interface Terminal {
  output(text: string): void;
  /** Gets the image's error reports. */
  report(text: string): void;
  /** Some more of the input, or nothing at its end. */
  input?(): string | undefined;
  interrupted?(): boolean;
}

export interface Outcome {
  /** Whether the image reported an error that it did not catch. */
  readonly failed: boolean;
  /** Why the machine was stopped, and at which address, if it did not halt. */
  readonly trouble?: { readonly message: string; readonly address: number };
  /** The machine, as it was left. */
  readonly cpu: Pdp10;
}

export interface RunOptions {
  readonly engine?: Engine;
  readonly maxInstructions?: number;
}

export function runImage({ words, start }: Image, terminal: Terminal, options: RunOptions = {}): Outcome {
  const cpu = new Pdp10({ engine: options.engine });
  for (let address = 0; address < words.length; address++) if (words[address] !== 0) cpu.write(address, words[address]);
  cpu.write(Low.TAKES_UTF_8, 1);
  cpu.pc = start;
  cpu.trapPushdown = true;
  const teletype = new Teletype(cpu, terminal);
  const trouble = runToEnd(cpu, teletype, terminal, options.maxInstructions ?? Number.POSITIVE_INFINITY);
  teletype.flush();
  return { failed: trouble !== undefined || cpu.read(Low.EXIT_STATUS) !== 0, trouble, cpu };
}

function runToEnd(cpu: Pdp10, teletype: Teletype, terminal: Terminal, limit: number): Outcome['trouble'] {
  for (let sliceEnd = 0; ; ) {
    if (cpu.instructions >= limit)
      return { message: 'the program has used up its instructions (see --max-instructions)', address: cpu.pc };
    if (cpu.instructions >= sliceEnd) {
      teletype.flush();
      if (terminal.interrupted?.()) return { message: INTERRUPTED, address: cpu.pc };
      sliceEnd = Math.min(cpu.instructions + SLICE, limit);
    }
    const stop = cpu.run(sliceEnd - cpu.instructions);
    const address = cpu.stoppedAt;
    if (stop === 'halt') return undefined;
    if (stop === 'pushdown' && cpu.read(Low.PUSHDOWN_TRAP) === 0)
      return { message: 'stack overflow: the count in a stack pointer has run out', address };
    if (stop === 'pushdown') trap(cpu, cpu.right(Low.PUSHDOWN_TRAP));
    if (stop !== 'illegal') continue;
    const word = cpu.read(address);
    if (word === WAKE_CONSOLE) {
      if (!teletype.wake()) return { message: INTERRUPTED, address };
    } else if (word === READ_CLOCK) readClock(cpu, word % HALF);
    else if (word !== START_PAGING)
      return { message: `illegal instruction ${disassemble(word)} at address ${address.toString(8)}`, address };
    cpu.pc = (address + 1) % HALF;
  }
}

/** The time that a KA10 would have taken, as two words of 35 bits. */
function readClock(cpu: Pdp10, address: number): void {
  const ticks = Math.floor(cpu.nanoseconds / 1e6) * 4096;
  cpu.write(address, Math.floor(ticks / 2 ** 35));
  cpu.write(address + 1, ticks % 2 ** 35);
}

/** What a trap word that holds a JSR does. */
function trap(cpu: Pdp10, routine: number): void {
  cpu.writeHalves(routine, cpu.flags, cpu.pc);
  cpu.pc = routine + 1;
}

/** Makes a KS10 see its memory as a KA10 does, ignore arithmetic overflow, and call `pushdown` with a JSR. */
export function setUpPaging(words: Float64Array, pushdown: number): void {
  const [accessible, writable] = [0o400000, 0o100000];
  for (let page = 0; page < 0o1000; page += 2) {
    const entry = page / 2 + (page < 0o340 ? 0o600 : page < 0o400 ? 0o220 : 0);
    words[entry] = (accessible + writable + page) * (HALF + 1) + 1;
  }
  words[Low.OVERFLOW_TRAP] = fields(0o255, 0, 0, 0, 0);
  words[Low.PUSHDOWN_TRAP] = fields(0o264, 0, 0, 0, pushdown);
}

class Teletype {
  private readonly decoder: InstanceType<typeof TextDecoder> = new TextDecoder('utf-8', { ignoreBOM: true });
  private bytes: number[] = [];
  private reporting = false;
  /** A return is kept back until it is known not to be that of a line's end. */
  private heldReturn = false;
  private typed: Iterator<number> = [].values();

  constructor(
    private readonly cpu: Pdp10,
    private readonly terminal: Terminal,
  ) {}

  /** False if the wait for a key was interrupted. */
  wake(): boolean {
    const word = this.cpu.right(Low.TYPED_OUT);
    try {
      if (word & VALID) this.type(word & 0xff, (word & REPORT) !== 0);
      else if (this.cpu.read(Low.TYPED_IN) === 0) this.cpu.write(Low.TYPED_IN, VALID | this.nextKey());
    } catch (error) {
      if (error instanceof Interruption) return false;
      throw error;
    }
    this.cpu.write(Low.TYPED_OUT, 0);
    return true;
  }

  flush(): void {
    const text = this.decoder.decode(Uint8Array.from(this.bytes), { stream: true });
    this.bytes = [];
    if (text !== '') this.terminal[this.reporting ? 'report' : 'output'](text);
  }

  private type(byte: number, reporting: boolean): void {
    if (reporting !== this.reporting) this.flush();
    this.reporting = reporting;
    if (this.heldReturn && byte !== LINE_FEED) this.bytes.push(RETURN);
    this.heldReturn = byte === RETURN;
    if (!this.heldReturn) this.bytes.push(byte);
  }

  private nextKey(): number {
    const next = this.typed.next();
    if (!next.done) return next.value;
    this.flush();
    this.typed = new TextEncoder().encode(this.terminal.input?.() ?? '').values();
    return this.typed.next().value ?? END_OF_INPUT;
  }
}
