// The machine state that translated code keeps in WebAssembly locals.
//
// Accumulators are written through: a store goes to memory as well as to the local, so memory is always right,
// leaving a region costs nothing, and a local is only a way to save a load.
// The instruction count and the time are added up while translating, and reach their locals only where paths meet.

import { CORE, ELAPSED, FLAGS, FUEL } from '../layout.js';
import type { FunctionBuilder } from '../wasm/function-builder.js';
import { Element, type Local, type Value } from '../wasm/value.js';
import { ACCUMULATORS } from '../word.js';

/** What is known about the locals at one point in the code. */
export interface Knowledge {
  /** A bit for each accumulator whose local is up to date. */
  readonly cached: number;
  /** Instructions and nanoseconds that have gone by and are not yet in the locals. */
  readonly instructions: number;
  readonly nanoseconds: number;
}

export const NOTHING_KNOWN: Knowledge = { cached: 0, instructions: 0, nanoseconds: 0 };

/** An exit is one integer: the region's result, then the instructions not yet counted, then their time. */
const RESULT_BITS = 19;
const INSTRUCTION_BITS = 7;
const MOST_UNCOUNTED = 2 ** INSTRUCTION_BITS - 1;

/** Enough for a whole slice of the longest instruction, a BLT of all memory. */
const TIME_BITS = 46;

export class Registers {
  known: Knowledge = NOTHING_KNOWN;
  /** The fuel to spare, above TIME_BITS bits of elapsed time. One local leaves V8 a register more. */
  private readonly meter: Local;
  private readonly accumulators: readonly Local[];
  /** Every addition may raise some, so they go back to memory only on the way out. */
  readonly flags: Local;

  constructor(
    private readonly code: FunctionBuilder,
    private readonly leastFuel: number,
  ) {
    this.meter = code.variable(new Element(FUEL).sub(leastFuel).shl(TIME_BITS));
    this.flags = code.variable(new Element(FLAGS));
    this.accumulators = Array.from({ length: ACCUMULATORS }, () => code.variable());
  }

  /** `isCertain` says that the code being generated is on every path through its instruction. */
  read(ac: number, isCertain: boolean): Value {
    const local = this.accumulators[ac];
    if (this.known.cached & (1 << ac)) return local;
    this.code.set(local, new Element(CORE, ac));
    if (isCertain) this.setCached(this.known.cached | (1 << ac));
    return local;
  }

  write(ac: number, word: Value, isCertain: boolean): void {
    const local = this.accumulators[ac];
    this.code.set(local, word);
    this.code.store(new Element(CORE, ac), local);
    if (isCertain) this.setCached(this.known.cached | (1 << ac));
  }

  setCached(cached: number): void {
    this.known = { cached, instructions: this.known.instructions, nanoseconds: this.known.nanoseconds };
  }

  countInstruction(nanoseconds: number): void {
    const { known } = this;
    this.known = {
      cached: known.cached,
      instructions: known.instructions + 1,
      nanoseconds: known.nanoseconds + nanoseconds,
    };
    if (this.known.instructions === MOST_UNCOUNTED) this.become({ ...NOTHING_KNOWN, cached: known.cached });
  }

  addTime(nanoseconds: Value): void {
    this.code.set(this.meter, this.meter.add(nanoseconds));
  }

  /** Valid where nothing is left uncounted. */
  isLowOnFuel(): Value {
    return this.meter.lt(0);
  }

  satisfies(wanted: Knowledge): boolean {
    const { cached, instructions, nanoseconds } = this.known;
    return (
      (wanted.cached & ~cached) === 0 && wanted.instructions === instructions && wanted.nanoseconds === nanoseconds
    );
  }

  /** Generates whatever makes `wanted` true. */
  become(wanted: Knowledge): void {
    const { code, known, meter } = this;
    const instructions = known.instructions - wanted.instructions;
    const nanoseconds = known.nanoseconds - wanted.nanoseconds;
    if (instructions !== 0 || nanoseconds !== 0)
      code.set(meter, meter.add(nanoseconds - instructions * 2 ** TIME_BITS));
    const missing = wanted.cached & ~known.cached;
    for (let ac = 0; missing >> ac !== 0; ac++) if (missing & (1 << ac)) this.read(ac, true);
    this.known = wanted;
  }

  /** Packing what is still to be counted into the exit makes a way out of the region a single branch. */
  exitWith(result: number): number {
    const { instructions, nanoseconds } = this.known;
    return (nanoseconds * 2 ** INSTRUCTION_BITS + instructions) * 2 ** RESULT_BITS + result;
  }

  /** Puts the state back in memory, and returns the region's result. */
  save(exit: Value): Value {
    const { code } = this;
    this.addTime(exit.shr(RESULT_BITS + INSTRUCTION_BITS));
    const uncounted = exit.shr(RESULT_BITS).and(MOST_UNCOUNTED);
    code.store(new Element(FLAGS), this.flags);
    code.store(new Element(FUEL), this.meter.sar(TIME_BITS).add(this.leastFuel).sub(uncounted));
    code.store(new Element(ELAPSED), new Element(ELAPSED).add(this.meter.and(2 ** TIME_BITS - 1)));
    return exit.and(2 ** RESULT_BITS - 1);
  }
}
