// Turns a region into one WebAssembly function, which takes the address of an entry and returns the next address.
//
//   exit: block
//     dispatch: loop
//       leave if the fuel is low
//       block … block  br_table to an entry  end  step  end  step … end
//
// Returns and other computed jumps look their target up in ENTRIES and go round the dispatch loop, so a call
// within the region never leaves it. Between two fuel checks control only moves forward. Fuel for as many
// instructions as the region has is therefore enough, and an instruction limit is never overshot.

import { ENTRIES, INTERPRET, SLOT_SHIFT } from '../layout.js';
import type { FunctionCode } from '../wasm/encoding.js';
import { FunctionBuilder, type Label } from '../wasm/function-builder.js';
import { constant, Element, type Local, type Value } from '../wasm/value.js';
import { ACCUMULATORS, Flag, fieldsOf, HALF, RIGHT } from '../word.js';
import type { Region, Step } from './region.js';
import { type Knowledge, NOTHING_KNOWN, Registers } from './registers.js';
import { type Structure, structureOf } from './structure.js';
import { type Jump, TranslatingDatapath } from './translating-datapath.js';

export interface Translation {
  readonly code: FunctionCode;
  /** The address of each entry, by label. */
  readonly entries: readonly number[];
}

/** The end of a block or the start of a loop, with what holds there once a first branch has settled that. */
interface Target {
  readonly label: Label;
  known?: Knowledge;
}

const ALWAYS = constant(1);
const POPJ = 0o263;

const isAt = (target: Value, address?: number): boolean => address !== undefined && target.known === address;

function accumulatorsNamedBy(word: number): number {
  const { ac, index, y } = fieldsOf(word);
  const addressed = index === 0 ? y : index;
  return (1 << ac) | (addressed < ACCUMULATORS ? 1 << addressed : 0);
}

class Generator {
  private readonly code = new FunctionBuilder(1);
  /** Where the dispatch is to go: the address, and its label. */
  private readonly destination: Local = this.code.parameter(0);
  private readonly entryLabel: Local = this.code.variable();
  private readonly variableTime: Local = this.code.variable();
  private readonly registers: Registers;
  private readonly datapath: TranslatingDatapath;

  private readonly steps: readonly Step[];
  private readonly structure: Structure;
  private readonly labelOfEntry: Map<number, number>;
  private readonly blocks = new Map<number, Target>();
  private readonly loops = new Map<number, Target>();
  /** A stack pointer stays in its local through calls and returns. */
  private readonly atDispatch: Knowledge;
  private exit!: Label;
  private dispatch!: Label;

  /** The position and address of the step being generated, and whether the previous step runs into it. */
  private position = 0;
  private address = 0;
  private isReachable = false;
  /** While that step is part of a copy: the call that it belongs to, and the copy's own blocks. */
  private copy?: { readonly call: Step; readonly blocks: ReadonlyMap<number, Target> };

  constructor(
    region: Region,
    private readonly slot: number,
  ) {
    this.steps = region.steps;
    const length = region.steps.reduce((total, step) => total + 1 + (step.inlined?.length ?? 0), 0);
    this.registers = new Registers(this.code, length);
    this.datapath = new TranslatingDatapath(this.code, this.registers, this.variableTime, (condition) =>
      this.leaveIf(condition, this.address + INTERPRET),
    );
    this.structure = structureOf(region);
    const popj = region.steps.flatMap(({ words }) => words.map(fieldsOf)).find(({ opcode }) => opcode === POPJ);
    this.atDispatch = { ...NOTHING_KNOWN, cached: popj ? 1 << popj.ac : 0 };
    this.labelOfEntry = new Map([...this.structure.entries].map((address, label) => [address, label]));
  }

  generate(): Translation {
    const { code, destination, registers } = this;
    const entries = [...this.labelOfEntry.keys()];
    const exit = code.variable();
    this.lookUp(destination);
    code.valueBlock(exit, (label) => {
      this.exit = label;
      code.yieldIf(registers.flags.and(Flag.firstPartDone * HALF), label, destination.or(INTERPRET));
      registers.become(this.atDispatch);
      this.dispatch = code.openLoop();
      code.set(this.variableTime, 0);
      const elsewhere = code.openBlock();
      code.yieldIf(registers.isLowOnFuel(), this.exit, destination.or(INTERPRET));
      this.openBlocks(0, RIGHT);
      const targets = entries.map((address) => this.blocks.get(address) as Target);
      for (const target of targets) target.known = this.atDispatch;
      code.branchTable(
        this.entryLabel,
        targets.map((target) => target.label),
        elsewhere,
      );
      this.generateThrough(RIGHT);
      code.close();
      code.close();
      return destination;
    });
    return { code: code.finish(registers.save(exit)), entries };
  }

  /** Opens a block for each label from `first` to `last` that is not inside a loop there. The nearest is innermost. */
  private openBlocks(first: number, last: number): void {
    const outermost: number[] = [];
    const { labels, loops } = this.structure;
    const enclosed = [...loops].filter(([head]) => head >= first && head <= last);
    for (const address of labels) {
      if (address < first || address > last) continue;
      if (!enclosed.some(([head, end]) => head < address && address <= end)) outermost.push(address);
    }
    for (const address of outermost.reverse()) this.blocks.set(address, { label: this.code.openBlock() });
  }

  private generateThrough(last: number): void {
    while (this.position < this.steps.length && this.steps[this.position].address <= last) {
      const { address } = this.steps[this.position];
      const block = this.blocks.get(address);
      if (block) this.closeBlock(block);
      const loopEnd = this.structure.loops.get(address);
      if (loopEnd === undefined) this.generateStep();
      else this.generateLoop(address, loopEnd);
    }
  }

  private closeBlock(block: Target): void {
    if (this.isReachable) this.registers.become(this.meet(block));
    this.code.close();
    this.isReachable = block.known !== undefined;
    this.registers.known = block.known ?? NOTHING_KNOWN;
  }

  /** The accumulators that a loop names are loaded before it, and stay in their locals as it goes round. */
  private generateLoop(head: number, last: number): void {
    let { cached } = this.atDispatch;
    for (let i = this.position; this.steps[i]?.address <= last; i++) {
      for (const { words } of [this.steps[i], ...(this.steps[i].inlined ?? [])]) {
        for (const word of words) cached |= accumulatorsNamedBy(word);
      }
    }
    const known = { ...NOTHING_KNOWN, cached };
    this.registers.become(known);
    this.loops.set(head, { label: this.code.openLoop(), known });
    this.code.set(this.variableTime, 0);
    this.leaveIf(this.registers.isLowOnFuel(), head + INTERPRET);
    this.openBlocks(head + 1, last);
    this.generateStep();
    this.generateThrough(last);
    this.code.close();
    this.loops.delete(head);
  }

  private generateStep(): void {
    const step = this.steps[this.position++];
    if (step.inlined && this.isReachable) this.generateInlined(step, step.inlined);
    else this.generateInstruction(step, this.steps[this.position]?.address);
  }

  private generateInlined(call: Step, steps: readonly Step[]): void {
    this.generateInstruction(call, steps[0].address);
    const jumpedTo = new Set(steps.flatMap((step, i) => step.successors.filter((to) => to !== steps[i + 1]?.address)));
    const blocks = new Map<number, Target>();
    for (const { address } of steps.slice(1).reverse()) {
      if (jumpedTo.has(address)) blocks.set(address, { label: this.code.openBlock() });
    }
    this.copy = { call, blocks };
    steps.forEach((step, i) => {
      const block = blocks.get(step.address);
      if (block) this.closeBlock(block);
      this.generateInstruction(step, steps[i + 1]?.address);
    });
    this.copy = undefined;
  }

  /** `following` is the address of the step whose code will come next. */
  private generateInstruction(step: Step, following: number | undefined): void {
    this.address = step.address;
    if (!this.isReachable) return;
    if (step.words.length === 0) {
      this.leaveIf(ALWAYS, step.address + INTERPRET);
      this.isReachable = false;
      return;
    }
    this.code.scope(() => {
      const jump = this.datapath.translate(step);
      const next = constant((step.address + 1) & RIGHT);
      if (!jump || jump.condition.known !== undefined) {
        this.continueAt(jump?.target ?? next, following);
      } else if (isAt(jump.target, following)) {
        // Typically a skip over a word that has never run.
        this.generateJump({ target: next, condition: jump.condition.isZero() });
      } else {
        this.generateJump(jump);
        this.continueAt(next, following);
      }
    });
  }

  private continueAt(target: Value, following: number | undefined): void {
    this.isReachable = isAt(target, following);
    if (this.isReachable) return;
    if (this.copy && target.known === undefined) {
      const [resumption] = this.copy.call.resumptions;
      this.jumpInRegion(resumption, target.eq(resumption), this.copy.call.address);
    }
    this.generateJump({ target, condition: ALWAYS });
  }

  private generateJump({ target, condition }: Jump): void {
    const { code, destination } = this;
    const address = target.known;
    if (address === undefined) {
      this.branchIf(condition, this.dispatch, this.atDispatch, () => {
        code.set(destination, target);
        this.lookUp(destination);
      });
      return;
    }
    const own = address > this.address ? this.copy?.blocks.get(address) : undefined;
    if (own) this.branchIf(condition, own.label, this.meet(own));
    else this.jumpInRegion(address, condition, this.copy?.call.address ?? this.address);
  }

  /** `from` is the address of the step within whose code the jump stands. */
  private jumpInRegion(address: number, condition: Value, from: number): void {
    const { code, destination } = this;
    const structured = address > from ? this.blocks.get(address) : this.loops.get(address);
    const entryLabel = this.labelOfEntry.get(address);
    if (structured) {
      const known = address > from ? this.meet(structured) : (structured.known as Knowledge);
      this.branchIf(condition, structured.label, known);
    } else if (entryLabel !== undefined) {
      this.branchIf(condition, this.dispatch, this.atDispatch, () => {
        code.set(destination, address);
        code.set(this.entryLabel, entryLabel);
      });
    } else {
      this.leaveIf(condition, address);
    }
  }

  /** Adds the current path to those that arrive at a block. The first to arrive fixes what is left uncounted. */
  private meet(block: Target): Knowledge {
    const { known } = this.registers;
    block.known = block.known ? { ...block.known, cached: block.known.cached & known.cached } : known;
    return block.known;
  }

  private branchIf(condition: Value, label: Label, wanted: Knowledge, prepare?: () => void): void {
    const { code, registers } = this;
    if (!prepare && condition.known === undefined && registers.satisfies(wanted)) {
      code.branchIf(condition, label);
      return;
    }
    const { known } = registers;
    code.when(condition, () => {
      prepare?.();
      registers.become(wanted);
      code.branch(label);
    });
    registers.known = known;
  }

  private leaveIf(condition: Value, result: number): void {
    this.code.yieldIf(condition, this.exit, this.registers.exitWith(result));
  }

  /** An entry of another region, or none, gives a label that is out of the table's range. */
  private lookUp(address: Value): void {
    this.code.set(this.entryLabel, new Element(ENTRIES, address).sub(this.slot * 2 ** SLOT_SHIFT));
  }
}

export function generateRegion(region: Region, slot: number): Translation {
  return new Generator(region, slot).generate();
}
