// The KA10 as its host sees it: memory, registers and counters, and a way to run it.
// The work is done in WebAssembly (main-loop.ts). This class checks arguments, hands out fuel, and answers the
// loop's requests for handlers and translations.

import { batchFor } from './handlers.js';
import { CORE, ELAPSED, FLAGS, FUEL, PC, SLICE, STATUS, Status, SUBJECT, TRAP_PUSHDOWN } from './layout.js';
import { mainLoopModule } from './main-loop.js';
import { type Exported, Store } from './store.js';
import { type Engine, Translator } from './translator/translator.js';
import { ALL_FLAGS, fieldsOf, HALF, MEMORY_WORDS, RIGHT, requireInteger, WORD } from './word.js';

export type { Engine };
export type Stop = 'halt' | 'limit' | 'pushdown' | 'illegal';

const ENGINES: readonly Engine[] = ['auto', 'interpreter', 'translator'];

const STOPS: Readonly<Record<number, Stop>> = {
  [Status.halt]: 'halt',
  [Status.pushdown]: 'pushdown',
  [Status.illegal]: 'illegal',
  [Status.marked]: 'limit',
};

/** How many words after an instruction with no handler are searched for others. */
const HANDLER_LOOKAHEAD = 24;
const BYTES_PER_WORD = 8;

export class Pdp10 {
  instructions = 0;
  nanoseconds = 0;
  /** Whether a PUSH or PUSHJ that brings its count to zero stops the machine. */
  trapPushdown = false;
  /** The address of the instruction that caused the last stop other than 'limit'. */
  stoppedAt = 0;

  /** @internal For a meter. */
  readonly store: Store;
  private readonly translator: Translator;
  private readonly mainLoop: Exported;
  private readonly trim: Exported;

  constructor({ engine = 'auto' }: { engine?: Engine } = {}) {
    if (!ENGINES.includes(engine)) throw new RangeError(`engine must be one of ${ENGINES.join(', ')}, not ${engine}`);
    this.store = new Store();
    this.translator = new Translator(this.store, engine);
    const exported = this.store.instantiate(mainLoopModule());
    this.mainLoop = exported[0];
    this.trim = exported[1];
  }

  get pc(): number {
    return this.store.get(PC);
  }

  set pc(address: number) {
    requireInteger('pc', address, RIGHT);
    this.store.set(PC, address);
  }

  /** The left half of the PC word. Bits that the KA10 lacks read as zero. */
  get flags(): number {
    return this.store.long(FLAGS, 0) / HALF;
  }

  set flags(flags: number) {
    requireInteger('flags', flags, RIGHT);
    this.store.setLong(FLAGS, 0, (flags & ALL_FLAGS) * HALF);
  }

  read(address: number): number {
    requireInteger('address', address, RIGHT);
    return this.store.word(address);
  }

  write(address: number, word: number): void {
    requireInteger('address', address, RIGHT);
    requireInteger('word', word, WORD);
    this.translator.hostOverwrites(address, word !== this.store.word(address));
    this.store.setLong(CORE, address, word);
  }

  left(address: number): number {
    requireInteger('address', address, RIGHT);
    const { pieces } = this.store;
    return (pieces[2 * address] >>> 18) | (pieces[2 * address + 1] << 14);
  }

  right(address: number): number {
    requireInteger('address', address, RIGHT);
    return this.store.pieces[2 * address] & RIGHT;
  }

  writeHalves(address: number, left: number, right: number): void {
    requireInteger('left half', left, RIGHT);
    requireInteger('right half', right, RIGHT);
    this.write(address, left * HALF + right);
  }

  /** A copy of the words from `from` up to but not including `to`, each as 64 bits, little-endian. */
  dump(from: number, to: number): Uint8Array {
    requireInteger('to', to, MEMORY_WORDS);
    requireInteger('from', from, to);
    return this.store.bytes.slice(from * BYTES_PER_WORD, to * BYTES_PER_WORD);
  }

  /** Copies in what `dump` gave. Bits above the 36th are ignored. */
  load(from: number, bytes: Uint8Array): void {
    requireInteger('from', from, MEMORY_WORDS);
    requireInteger('the number of words', bytes.length / BYTES_PER_WORD, MEMORY_WORDS - from);
    const to = from + bytes.length / BYTES_PER_WORD;
    if (to === from) return;
    this.translator.hostOverwritesRange(from, to);
    this.store.bytes.set(bytes, from * BYTES_PER_WORD);
    this.trim(BigInt(from), BigInt(to));
  }

  /** Runs one instruction. An XCT or a UUO includes the instruction that it executes. */
  step(): Stop | undefined {
    const stop = this.run(1);
    return stop === 'limit' ? undefined : stop;
  }

  /** Runs until the machine stops, or for exactly `limit` instructions. */
  run(limit: number = Number.POSITIVE_INFINITY): Stop {
    if (limit !== Number.POSITIVE_INFINITY) requireInteger('limit', limit, Number.MAX_SAFE_INTEGER);
    return this.runLoop(this.mainLoop, limit);
  }

  /** @internal A meter brings a main loop of its own. */
  runLoop(loop: Exported, limit: number): Stop {
    const { store, translator } = this;
    store.set(TRAP_PUSHDOWN, this.trapPushdown ? 1 : 0);
    for (let remaining = limit; remaining > 0; ) {
      const fuel = Math.min(remaining, SLICE);
      store.set(FUEL, fuel);
      translator.beforeSlice(remaining, fuel);
      store.setLong(ELAPSED, 0, 0);
      loop();
      const executed = fuel - store.get(FUEL);
      remaining -= executed;
      this.instructions += executed;
      this.nanoseconds += store.long(ELAPSED, 0);

      const status = store.get(STATUS);
      translator.afterSlice();
      if (status === Status.needsHandler) this.installHandler(store.get(SUBJECT));
      else if (status === Status.hot) translator.consider(store.get(SUBJECT), remaining);
      else if (status !== Status.proceed) {
        this.stoppedAt = store.get(SUBJECT);
        return STOPS[status];
      }
    }
    return 'limit';
  }

  private installHandler(address: number): void {
    const { store } = this;
    const opcodeAt = (offset: number): number => fieldsOf(store.word((address + offset) & RIGHT)).opcode;
    const following = (): number[] => Array.from({ length: HANDLER_LOOKAHEAD }, (_, i) => opcodeAt(i + 1));
    const { module, opcodes } = batchFor(opcodeAt(0), following);
    const handlers = store.instantiate(module);
    opcodes.forEach((opcode, i) => {
      store.table.set(opcode, handlers[i]);
      store.installed[opcode] = 1;
    });
  }
}
