// The processor's outer loop, in WebAssembly. Where the PC is at an entry to translated code it calls that region.
// Anywhere else it interprets: fetch, address calculation, and a call to the opcode's handler.
// It returns to the host only to stop, to ask for a handler or a translation, or when its fuel runs low.

import { FETCH, LONGEST_CHAIN } from './datapath.js';
import { InterpretingDatapath, STATUS_SHIFT, TIME_SHIFT } from './handlers.js';
import {
  CORE,
  CROSSED_FROM,
  CROSSED_TO,
  CROSSINGS,
  ELAPSED,
  ENTRIES,
  FUEL,
  HEAT,
  HOT,
  INSTALLED,
  INTERPRET,
  LANDINGS,
  PC,
  RESERVE,
  RESUME,
  RESUME_TIME,
  SLOT_SHIFT,
  STATUS,
  Status,
  SUBJECT,
  UNUSUAL,
  WARM,
  WARM_COUNT,
  WARM_LIST,
  WARM_LIST_LENGTH,
} from './layout.js';
import { compileModule, type FunctionCode } from './wasm/encoding.js';
import { FunctionBuilder, type Label } from './wasm/function-builder.js';
import { Element, type Local, type Operand, type Value } from './wasm/value.js';
import { ACCUMULATORS, RIGHT, WORD } from './word.js';

/** Measuring a chain of XCTs and UUOs in nanoseconds takes in the indirect words along it too. */
const LONGEST_CHAIN_TIME = LONGEST_CHAIN * 4000;

const fuel = new Element(FUEL);
const isOutOfFuel = fuel.le(new Element(RESERVE));

export class MainLoop extends InterpretingDatapath {
  protected readonly pc: Local = this.variable(new Element(PC));
  /** The address of the word being interpreted, which is not the PC under an XCT or a UUO; -1 between instructions. */
  private readonly source: Local = this.variable(new Element(RESUME).sub(1));
  private readonly returned: Local = this.variable();

  generate(): FunctionCode {
    const { code } = this;
    this.set(this.time, new Element(RESUME_TIME));
    code.store(new Element(RESUME), 0);
    const top = code.openLoop();
    code.when(this.source.lt(0), () => {
      code.when(isOutOfFuel, () => this.leave(Status.proceed));
      this.runTranslated(top);
      this.set(this.source, this.pc);
      this.set(this.time, 0);
    });
    this.interpret();
    this.set(this.source, -1);
    code.branch(top);
    code.close();
    return code.finish(Status.proceed);
  }

  protected runTranslated(top: Label): void {
    this.code.when(
      new Element(ENTRIES, this.pc),
      () => this.runRegions(top),
      () => this.warm(),
    );
  }

  /** The instruction at `address` is complete, and the PC has moved on. */
  protected completed(address: Value, status: Value): void {
    this.code.when(status, () => this.leave(status, address));
  }

  /** Goes from region to region. Falls through only if one of them leaves an instruction to the interpreter. */
  private runRegions(top: Label): void {
    const { code, pc, returned } = this;
    const entry = this.variable(new Element(ENTRIES, pc));
    const again = code.openLoop();
    code.callTable(returned, entry.shr(SLOT_SHIFT), pc);
    this.set(pc, returned.and(RIGHT));
    code.when(returned.and(INTERPRET).isZero(), () => {
      const previous = this.let(entry);
      this.set(entry, new Element(ENTRIES, pc));
      code.when(entry, () => {
        this.countCrossing(previous, entry);
        code.branch(again);
      });
      code.store(new Element(LANDINGS, pc), 1);
      code.branch(top);
    });
    code.close();
    code.branchIf(isOutOfFuel, top);
    this.countCrossing(entry, entry);
  }

  private countCrossing(from: Value, to: Value): void {
    const { code } = this;
    code.store(new Element(CROSSINGS), new Element(CROSSINGS).add(1));
    code.store(new Element(CROSSED_FROM), from);
    code.store(new Element(CROSSED_TO), to);
  }

  override refuse(): void {
    this.leave(Status.illegal);
  }

  private warm(): void {
    const counter = new Element(HEAT, this.pc);
    const heat = this.let(counter);
    this.code.when(heat.ge(new Element(HOT)).and(this.pc.ge(ACCUMULATORS)), () => this.leave(Status.hot));
    this.code.store(counter, heat.add(1));
    this.code.when(heat.eq(WARM), () => {
      const count = new Element(WARM_COUNT);
      this.code.store(new Element(WARM_LIST, count.and(WARM_LIST_LENGTH - 1)), this.pc);
      this.code.store(count, count.add(1));
    });
  }

  /** Nothing is counted until the instruction is complete. */
  private interpret(): void {
    const { code, pc, source, returned } = this;
    const status = this.variable();
    const word = this.variable();
    this.repeat(() => {
      this.set(word, this.load(source));
      const opcode = this.let(word.shr(27));
      this.when(new Element(INSTALLED, opcode).isZero(), () => this.awaitHandler());
      this.chargeAccess(FETCH, source);
      const { address, lastWord } = this.resolve(word);
      const isUnusual = address.lt(ACCUMULATORS).and(lastWord.ne(word));
      this.when(isUnusual, () => code.store(new Element(UNUSUAL, pc), 1));
      code.callTable(returned, opcode, word, address, lastWord, pc.add(1).and(RIGHT));
      this.charge(returned.sar(TIME_SHIFT));
      this.set(source, returned.and(RIGHT));
      this.set(status, returned.shr(STATUS_SHIFT).and(7));
      const goesOn = status.eq(Status.execute);
      this.when(status.eq(Status.illegal).or(goesOn.and(this.time.gt(LONGEST_CHAIN_TIME))), () => this.refuse());
      return goesOn;
    });
    code.store(new Element(ELAPSED), new Element(ELAPSED).add(this.time));
    code.store(fuel, fuel.sub(1));
    // Anything but the next word, a skip, or the address in the instruction.
    const isComputed = source.ne(word.and(RIGHT)).and(source.sub(pc).sub(1).shr(1).ne(0));
    code.when(isComputed, () => code.store(new Element(LANDINGS, source), 1));
    const stoppedAt = this.let(pc);
    this.set(pc, source);
    this.completed(stoppedAt, status);
  }

  /** Starting the instruction again would not do, because a UUO may have stored itself already. */
  private awaitHandler(): void {
    this.code.store(new Element(RESUME), this.source.add(1));
    this.code.store(new Element(RESUME_TIME), this.time);
    this.leave(Status.needsHandler, this.source);
  }

  protected leave(status: Operand, subject: Value = this.pc): void {
    this.code.store(new Element(PC), this.pc);
    this.code.store(new Element(SUBJECT), subject);
    this.code.store(new Element(STATUS), status);
    this.code.return(0);
  }
}

/** Clears all but the low 36 bits of the words in a range that is not empty. Generated code counts on that. */
function generateTrim(): FunctionCode {
  const code = new FunctionBuilder(2);
  const [address, end] = [code.parameter(0), code.parameter(1)];
  code.repeat(() => {
    code.store(new Element(CORE, address), new Element(CORE, address).and(WORD));
    code.set(address, address.add(1));
    return address.lt(end);
  });
  return code.finish(0);
}

let compiled: WebAssembly.Module | undefined;

/** Exports the main loop, and then the function that trims words. */
export function mainLoopModule(): WebAssembly.Module {
  compiled ??= compileModule([new MainLoop(new FunctionBuilder()).generate(), generateTrim()], { table: true });
  return compiled;
}
