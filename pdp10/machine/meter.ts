// A second main loop, for the profiler and the debugger. It only interprets, keeps a tally for each address, and
// stops at marked ones. It is generated when a meter is made, so an ordinary run knows nothing of it.

import { BACK_JUMPS, MARKS, SPENT, Status, VISITS } from './layout.js';
import { MainLoop } from './main-loop.js';
import type { Pdp10, Stop } from './pdp10.js';
import type { Exported } from './store.js';
import { compileModule } from './wasm/encoding.js';
import { FunctionBuilder } from './wasm/function-builder.js';
import { Element, type MemoryArray, type Operand, type Value } from './wasm/value.js';
import { MEMORY_WORDS } from './word.js';

class MeteredLoop extends MainLoop {
  protected override runTranslated(): void {}

  protected override completed(address: Value, status: Value): void {
    const add = (array: MemoryArray, amount: Operand): void =>
      this.code.store(new Element(array, address), new Element(array, address).add(amount));
    add(VISITS, 1);
    add(SPENT, this.time);
    this.code.when(this.pc.le(address), () => add(BACK_JUMPS, 1));
    super.completed(address, status);
    this.code.when(new Element(MARKS, this.pc), () => this.leave(Status.marked));
  }
}

export interface Tally {
  readonly visits: number;
  readonly nanoseconds: number;
  /** How often control went from here to the same address or a lower one. */
  readonly backJumps: number;
}

let compiled: WebAssembly.Module | undefined;

export class Meter {
  /** Non-zero for the addresses on reaching which `run` returns early. */
  readonly marks: Uint8Array;
  private readonly loop: Exported;

  constructor(private readonly cpu: Pdp10) {
    compiled ??= compileModule([new MeteredLoop(new FunctionBuilder()).generate()], { table: true });
    this.loop = cpu.store.instantiate(compiled)[0];
    this.marks = cpu.store.bytes.subarray(MARKS.offset, MARKS.offset + MEMORY_WORDS);
  }

  run(limit: number): Stop {
    return this.cpu.runLoop(this.loop, limit);
  }

  /** An address's tally, which then starts again from zero. */
  take(address: number): Tally {
    const { store } = this.cpu;
    const [visits, nanoseconds, backJumps] = [VISITS, SPENT, BACK_JUMPS].map((array) => {
      const count = store.long(array, address);
      if (count !== 0) store.setLong(array, address, 0);
      return count;
    });
    return { visits, nanoseconds, backJumps };
  }
}
