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
/** Where translated code can be entered: the region's slot in the function table, times 2 ** 16, plus a label. */
export const ENTRIES = allocate(2, MEMORY_WORDS);
/** How often the interpreter has run each word. */
export const HEAT = allocate(1, MEMORY_WORDS);
/** Non-zero for the opcodes whose handler is in the function table. */
export const INSTALLED = allocate(0, OPCODES);
/** The flags that an addition raises, by its carries out of bits 0 and 1. */
export const CARRY_FLAGS = allocate(3, 4);

export const PC = allocate(2);
/** The flags, in their place in the PC word. */
export const FLAGS = allocate(3);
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
export const TRAP_PUSHDOWN = allocate(2);

export const MEMORY_PAGES = Math.ceil(size / 0x10000);

/** Why generated code returned to its caller. */
export const Status = {
  proceed: 0,
  halt: 1,
  pushdown: 2,
  illegal: 3,
  /** An XCT or a UUO wants another word executed. */
  execute: 4,
  needsHandler: 5,
  hot: 6,
} as const;
