// One machine's WebAssembly memory and function table, with the host's views of them.

import {
  CARRY_FLAGS,
  CORE,
  ENTRIES,
  GUARDS,
  HEAT,
  INSTALLED,
  LANDINGS,
  MEMORY_PAGES,
  OPCODES,
  UNUSUAL,
  WARM_LIST,
  WARM_LIST_LENGTH,
} from './layout.js';
import type { MemoryArray } from './wasm/value.js';
import { ACCUMULATORS, Flag, HALF, MEMORY_WORDS } from './word.js';

const TWO_TO_32 = 2 ** 32;

export type Exported = (...parameters: bigint[]) => bigint;

export class Store {
  private readonly memory = new WebAssembly.Memory({ initial: MEMORY_PAGES, maximum: MEMORY_PAGES });
  /** The handlers, by opcode, and after them the translated regions. */
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: OPCODES });

  readonly bytes = new Uint8Array(this.memory.buffer);
  /** The whole memory in 32-bit pieces; a 64-bit element has its low piece first. */
  readonly pieces = new Uint32Array(this.memory.buffer);
  readonly guards = new Uint8Array(this.memory.buffer, GUARDS.offset, MEMORY_WORDS);
  readonly entries = new Uint32Array(this.memory.buffer, ENTRIES.offset, MEMORY_WORDS);
  readonly landings = new Uint8Array(this.memory.buffer, LANDINGS.offset, MEMORY_WORDS);
  readonly unusual = new Uint8Array(this.memory.buffer, UNUSUAL.offset, MEMORY_WORDS);
  readonly heat = new Uint16Array(this.memory.buffer, HEAT.offset, MEMORY_WORDS);
  readonly warmList = new Uint32Array(this.memory.buffer, WARM_LIST.offset, WARM_LIST_LENGTH);
  readonly installed = new Uint8Array(this.memory.buffer, INSTALLED.offset, OPCODES);

  constructor() {
    this.guards.fill(1, 0, ACCUMULATORS);
    const carryFlags = [0, Flag.carry1 | Flag.overflow, Flag.carry0 | Flag.overflow, Flag.carry0 | Flag.carry1];
    carryFlags.forEach((flags, carries) => {
      this.setLong(CARRY_FLAGS, carries, flags * HALF);
    });
  }

  /** Returns the module's functions, by position. */
  instantiate(module: WebAssembly.Module): Record<number, Exported> {
    const machine = { memory: this.memory, table: this.table };
    return new WebAssembly.Instance(module, { machine }).exports as Record<number, Exported>;
  }

  word(address: number): number {
    return this.long(CORE, address);
  }

  /** A 32-bit register. */
  get(register: MemoryArray): number {
    return this.pieces[register.offset >> 2];
  }

  set(register: MemoryArray, value: number): void {
    this.pieces[register.offset >> 2] = value;
  }

  /** An element of a 64-bit array. */
  long(array: MemoryArray, index: number): number {
    const at = (array.offset >> 2) + 2 * index;
    return this.pieces[at] + this.pieces[at + 1] * TWO_TO_32;
  }

  setLong(array: MemoryArray, index: number, value: number): void {
    const at = (array.offset >> 2) + 2 * index;
    this.pieces[at] = value;
    this.pieces[at + 1] = value / TWO_TO_32;
  }
}
