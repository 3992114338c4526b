// The chain of calls, read off the machine's stack. A word is taken for a return address if it has flags
// on its left and follows a call.

import { TOP_LEVEL } from '../compiler/translator.js';
import { HALF, Memory, UUOS } from '../pdp10/codegen/layout.js';
import type { Fault, Note } from '../sexpr/fault.js';
import { lastAtMost } from '../sexpr/source.js';
import type { Position } from '../sexpr/value.js';
import type { Computer } from './computer.js';
import type { BuiltIn, Library } from './library.js';
import { type Loaded, type Loader, positionIn } from './loader.js';

export interface Frame {
  readonly name: string;
  readonly at: Position;
  /** The instruction that is running, or that made the call. */
  readonly address: number;
  /** The stack word that holds its return address; undefined for the running instruction. */
  readonly slot?: number;
  /** Absent for a built-in function. */
  readonly code?: Loaded;
}

/** Whose code is at a place. An error in a module is its caller's; the calls in a bundled one are not shown either. */
export type Owner = 'program' | 'module' | 'bundled';

/** A longer chain is shown by its two ends. */
const MOST_SHOWN = 16;
/** How many words NEW_CONTEXT pushes; the last is the former base, and the third the former barrier's return. */
const CONTEXT_WORDS = 7;
const PUSHJ = 0o260;

export class Backtrace {
  private byAddress?: BuiltIn[];

  constructor(
    private readonly computer: Computer,
    private readonly loader: Loader,
    private readonly library: Library,
    private readonly ownerOf: (at: Position, name?: string) => Owner,
  ) {}

  /** Innermost first. `running` is the address of the instruction that the machine stopped at. */
  *frames(running?: number): Generator<Frame> {
    const { cpu, kernel } = this.computer;
    const first = running === undefined ? undefined : this.frameAt(running);
    if (first !== undefined) yield first;
    let base = cpu.right(kernel._STACK_BASE);
    let hidden = cpu.read(kernel._BARRIER_RETURN);
    for (let slot = this.computer.stackTop; slot >= Memory.STACK; slot--) {
      if (slot === base) {
        [base, hidden] = [cpu.right(slot), cpu.read(slot - CONTEXT_WORDS + 3)];
        slot -= CONTEXT_WORDS - 1;
        continue;
      }
      const word = cpu.read(slot) === kernel._UNSEAL ? hidden : cpu.read(slot);
      const [flags, address] = [Math.floor(word / HALF), (word % HALF) - 1];
      if (flags === 0 || (flags & 0o17637) !== 0 || address < 0) continue;
      const opcode = cpu.left(address) >> 9;
      const frame = opcode === PUSHJ || opcode <= UUOS.length ? this.frameAt(address, slot) : undefined;
      if (frame !== undefined) yield frame;
    }
  }

  /** Where in the program the machine is. */
  position(): Position {
    let inModule = 0;
    for (const { at } of this.frames()) {
      if (at !== 0 && this.ownerOf(at) === 'program') return at;
      inModule ||= at;
    }
    return inModule;
  }

  /** Gives a fault the chain of calls, and a place if it has none. */
  attach(fault: Fault, running?: number): void {
    const runs: { frame: Frame; count: number }[] = [];
    for (const frame of this.frames(running)) {
      const last = runs.at(-1);
      if (frame.code === undefined && frame.name.startsWith('_')) continue;
      // A table that is called as a replacement has a second frame, which remembers its matches.
      if (frame.code !== undefined && frame.at === 0 && last?.frame.name === frame.name) continue;
      if (this.ownerOf(frame.at, frame.name) === 'bundled') {
        // What it calls of the built-in functions is its own affair too.
        while (runs.length > 0 && runs[runs.length - 1].frame.code === undefined) runs.pop();
        continue;
      }
      if (last?.frame.at === frame.at && last.frame.name === frame.name) last.count++;
      else runs.push({ frame, count: 1 });
    }
    const places = runs.map(({ frame }) => frame.at).filter((at) => at !== 0);
    if (this.ownerOf(fault.at) === 'bundled' && places.length > 0) fault.at = 0;
    fault.at ||= places.find((at) => this.ownerOf(at) === 'program') ?? places[0] ?? 0;
    const notes = runs.map(({ frame: { name, at }, count }): Note => {
      const where = name === TOP_LEVEL.name ? `at ${name}` : `in ${name}`;
      return { message: count > 1 ? `${where} (${count} times)` : where, at };
    });
    if (notes.length > MOST_SHOWN)
      notes.splice(MOST_SHOWN / 2, notes.length - MOST_SHOWN, {
        message: `… ${notes.length - MOST_SHOWN} more`,
        at: 0,
      });
    fault.calls =
      runs.length === 1 && runs[0].frame.name === TOP_LEVEL.name && runs[0].frame.at === fault.at ? [] : notes;
  }

  frameAt(address: number, slot?: number): Frame | undefined {
    const code = this.loader.codeAt(address);
    if (code !== undefined) return { name: code.name, at: positionIn(code, address), address, slot, code };
    this.byAddress ??= this.library.all.filter(({ size }) => size > 0).sort((a, b) => a.entry - b.entry);
    const functions = this.byAddress;
    const { name, entry, size } = functions[lastAtMost(functions.length, (i) => functions[i].entry, address)];
    return address >= entry && address < entry + size ? { name, at: 0, address, slot } : undefined;
  }
}
