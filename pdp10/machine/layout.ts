// What lies where in a machine's WebAssembly memory. The host and all generated code share this map.

import type { MemoryArray } from './wasm/value.js';
import { MEMORY_WORDS } from './word.js';

let size = 0;

function allocate(scale: MemoryArray['scale'], length = 1): MemoryArray {
  const offset = size;
  size += Math.ceil((length << scale) / 8) * 8;
  return { offset, scale };
}

export const OPCODES = 0o1000;

/** The PDP-10's memory, one word in each 64 bits. The accumulators are its first 16 words. */
export const CORE = allocate(3, MEMORY_WORDS);
/** Non-zero where translated code may not simply store: the accumulators, and words that have been translated. */
export const GUARDS = allocate(0, MEMORY_WORDS);
/** The guard of a translated word that the interpreter has just stored into. Other guards are 1. */
export const OVERWRITTEN = 2;
/** Where translated code can be entered: the region's slot in the function table, shifted by SLOT_SHIFT, and a label. */
export const ENTRIES = allocate(2, MEMORY_WORDS);
/** Non-zero where a computed jump, or a jump out of a region, has found no entry. */
export const LANDINGS = allocate(0, MEMORY_WORDS);
/** Non-zero for an instruction that has met an unusual case, such as a computed address that is an accumulator. */
export const UNUSUAL = allocate(0, MEMORY_WORDS);
/** How often the interpreter has run each word. */
export const HEAT = allocate(1, MEMORY_WORDS);
/** Code that has run this often by the time that something else is hot will probably be hot soon. */
export const WARM = 100;
/** A ring of the latest words to reach the heat WARM, and how many have. */
export const WARM_LIST_LENGTH = 4096;
export const WARM_LIST = allocate(2, WARM_LIST_LENGTH);
export const WARM_COUNT = allocate(2);
/** Non-zero for the opcodes whose handler is in the function table. */
export const INSTALLED = allocate(0, OPCODES);
/** The flags that an addition raises, by its carries out of bits 0 and 1. */
export const CARRY_FLAGS = allocate(3, 4);

export const PC = allocate(2);
/** The flags, in their place in the PC word. */
export const FLAGS = allocate(3);
/**
 * The most fuel that the main loop is given at once. V8 swaps in optimised code only at a call, so it must return
 * now and then. The translator's meter has room for 17 bits of it.
 */
export const SLICE = 100_000;
/** How many more instructions may run before the host takes over. */
export const FUEL = allocate(2);
/** The main loop returns when no more fuel than this is left. */
export const RESERVE = allocate(2);
/** Nanoseconds since the host last looked. */
export const ELAPSED = allocate(3);
/** Why the main loop returned, and the address of the instruction concerned. */
export const STATUS = allocate(2);
export const SUBJECT = allocate(2);
/** The heat at which the interpreter asks for a translation. */
export const HOT = allocate(2);
/** For an instruction that is waiting for a handler: 1 plus the address of the word to run, and the time so far. */
export const RESUME = allocate(2);
export const RESUME_TIME = allocate(3);
/** The range of addresses whose guards may be OVERWRITTEN. The end is zero if there are none. */
export const OVERWRITTEN_FROM = allocate(2);
export const OVERWRITTEN_TO = allocate(2);
export const TRAP_PUSHDOWN = allocate(2);
/** How many times one region has led straight to another or to the interpreter, and the entries of the last such crossing. */
export const CROSSINGS = allocate(2);
export const CROSSED_FROM = allocate(2);
export const CROSSED_TO = allocate(2);

/** Only a meter touches these. By address: how often its word ran, for how long, and how often it jumped back. */
export const VISITS = allocate(3, MEMORY_WORDS);
export const SPENT = allocate(3, MEMORY_WORDS);
export const BACK_JUMPS = allocate(3, MEMORY_WORDS);
/** Non-zero where a meter stops, before the instruction. */
export const MARKS = allocate(0, MEMORY_WORDS);

export const MEMORY_PAGES = Math.ceil(size / 0x10000);

export const SLOT_SHIFT = 16;

/** A region returns the next address, plus this if the instruction there is one for the interpreter. */
export const INTERPRET = 1 << 18;

/** Why generated code returned to its caller. */
export const Status = {
  proceed: 0,
  halt: 1,
  pushdown: 2,
  illegal: 3,
  /** An XCT or a UUO wants another word executed. */
  execute: 4,
  hot: 5,
  needsHandler: 6,
  marked: 7,
} as const;
