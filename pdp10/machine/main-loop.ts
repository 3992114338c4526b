// The processor's outer loop, in WebAssembly. Where the PC is at an entry to translated code it calls that region.
// Anywhere else it interprets: fetch, address calculation, and a call to the opcode's handler.
// It returns to the host only to stop, to ask for a handler or a translation, or when its fuel runs low.

import { FETCH, LONGEST_CHAIN } from './datapath.js';
import { InterpretingDatapath, STATUS_SHIFT, TIME_SHIFT } from './handlers.js';
import { ELAPSED, ENTRIES, FUEL, HEAT, HOT, INSTALLED, PC, RESERVE, STATUS, Status, SUBJECT } from './layout.js';
import { compileModule, type FunctionCode } from './wasm/encoding.js';
import { FunctionBuilder } from './wasm/function-builder.js';
import { Element, type Local, type Operand, type Value } from './wasm/value.js';
import { RIGHT } from './word.js';

/** A region returns the next address, plus this if the instruction there is one for the interpreter. */
export const INTERPRET_NEXT = 1 << 18;

const fuel = new Element(FUEL);

class MainLoop extends InterpretingDatapath {
  private readonly pc: Local = this.variable(new Element(PC));
  private readonly returned: Local = this.variable();

  generate(): FunctionCode {
    const { code, pc, returned } = this;
    const top = code.openLoop();
    code.when(fuel.le(new Element(RESERVE)), () => this.leave(Status.proceed));
    const entry = this.let(new Element(ENTRIES, pc));
    code.when(
      entry,
      () => {
        code.callTable(returned, entry.shr(16), pc);
        this.set(pc, returned.and(RIGHT));
        code.branchIf(returned.lt(INTERPRET_NEXT).or(fuel.le(new Element(RESERVE))), top);
      },
      () => this.warm(),
    );
    this.interpret();
    code.branch(top);
    code.close();
    return code.finish(Status.proceed);
  }

  override refuse(): void {
    this.leave(Status.illegal);
  }

  private warm(): void {
    const counter = new Element(HEAT, this.pc);
    const heat = this.let(counter);
    this.code.when(heat.ge(new Element(HOT)), () => this.leave(Status.hot));
    this.code.store(counter, heat.add(1));
  }

  /** Nothing is counted until the instruction is complete, so it can start again once a missing handler is there. */
  private interpret(): void {
    const { code, pc, returned } = this;
    const source = this.variable(pc);
    const links = this.variable(0);
    const status = this.variable();
    this.set(this.time, 0);
    this.repeat(() => {
      const word = this.cell(FETCH, source).get();
      const opcode = this.let(word.shr(27));
      this.when(new Element(INSTALLED, opcode).isZero(), () => this.leave(Status.needsHandler, source));
      const { address, lastWord } = this.resolve(word);
      code.callTable(returned, opcode, word, address, lastWord, pc.add(1).and(RIGHT));
      this.charge(returned.sar(TIME_SHIFT));
      this.set(source, returned.and(RIGHT));
      this.set(status, returned.shr(STATUS_SHIFT).and(7));
      this.set(links, links.add(1));
      this.when(status.eq(Status.illegal).or(links.gt(LONGEST_CHAIN)), () => this.refuse());
      return status.eq(Status.execute);
    });
    code.store(new Element(ELAPSED), new Element(ELAPSED).add(this.time));
    code.store(fuel, fuel.sub(1));
    const stoppedAt = this.let(pc);
    this.set(pc, source);
    code.when(status, () => this.leave(status, stoppedAt));
  }

  private leave(status: Operand, subject: Value = this.pc): void {
    this.code.store(new Element(PC), this.pc);
    this.code.store(new Element(SUBJECT), subject);
    this.code.store(new Element(STATUS), status);
    this.code.return(0);
  }
}

let compiled: WebAssembly.Module | undefined;

export function mainLoopModule(): WebAssembly.Module {
  compiled ??= compileModule([new MainLoop(new FunctionBuilder()).generate()], { table: true });
  return compiled;
}
