// Chooses the words that go into one translation. A region starts from some roots and follows jumps, skips and
// calls, so a function, its callees and the code after each call end up together wherever they lie in memory.
// Nothing here affects what a program does: a path that was not foreseen just leaves the region.

import type { Flow } from '../datapath.js';
import { instructionFor } from '../instructions.js';
import { JRST, JRST_HALT, trapLocation, XCT } from '../semantics/control.js';
import { ACCUMULATORS, fieldsOf, RIGHT } from '../word.js';

/** What the choice needs to know about memory and about the program's behaviour so far. */
export interface Profile {
  word(address: number): number;
  /** Whether a region that reaches this word should take it in. */
  isWanted(address: number): boolean;
  /** Whether the program keeps changing this word. */
  isVolatile(address: number): boolean;
  /** Whether control is known to arrive here from outside the region or by a computed jump. */
  isLanding(address: number): boolean;
  /** Whether this instruction has met an unusual case, such as a computed address that is an accumulator. */
  isUnusual(address: number): boolean;
}

/** One instruction of a region. */
export interface Step {
  readonly address: number;
  /** Its word, and for an XCT or a UUO then the word that it executes. Empty if it is left to the interpreter. */
  readonly words: readonly number[];
  /** The addresses whose contents the translation relies on. */
  readonly sources: readonly number[];
  /** Whether to allow for those cases in line. */
  readonly isUnusual: boolean;
  /** Where it can go directly. */
  readonly successors: readonly number[];
  /** Where control is expected to turn up later, by a return or from the interpreter. */
  readonly resumptions: readonly number[];
  /** For a call, a copy of some of the callee's steps. The successors are then where that copy can go. */
  readonly inlined?: readonly Step[];
}

export interface Region {
  /** In order of address. */
  readonly steps: readonly Step[];
  /** The addresses at which it can be entered. */
  readonly entries: ReadonlySet<number>;
}

const after = (address: number, distance: number): number => (address + distance) & RIGHT;

function interpreted(address: number, sources: number[], resumptions = [after(address, 1), after(address, 2)]): Step {
  return { address, words: [], sources, isUnusual: false, successors: [], resumptions };
}

function successorsOf(flow: Flow, address: number, target: number | undefined): number[] {
  const targets = target === undefined ? [] : [flow === 'call-after' ? after(target, 1) : target];
  if (flow === 'next') return [after(address, 1)];
  if (flow === 'skip') return [after(address, 1), after(address, 2)];
  if (flow === 'always-skip') return [after(address, 2)];
  if (flow === 'branch') return [after(address, 1), ...targets];
  return flow === 'return' ? [] : targets;
}

/** Decodes the word at `source`, which runs as the instruction at `address` after the words in `outer`. */
function decode(profile: Profile, address: number, source = address, outer?: Step): Step {
  if (source < ACCUMULATORS || profile.isVolatile(source)) return interpreted(address, outer ? [address] : []);
  const word = profile.word(source);
  const words = outer ? [...outer.words, word] : [word];
  const sources = outer ? [address, source] : [address];
  const { opcode, ac, indirect, index, y } = fieldsOf(word);
  const instruction = instructionFor(opcode);
  const target = indirect || index !== 0 ? undefined : y;
  // Opcode 0 is a UUO in name, and nearly always data.
  if (!instruction || opcode === 0) return interpreted(address, sources, []);
  if (opcode === JRST && ac & JRST_HALT) return interpreted(address, sources, target === undefined ? [] : [target]);

  const { flow } = instruction;
  const step: Step = {
    address,
    words,
    sources,
    isUnusual: profile.isUnusual(address),
    successors: successorsOf(flow, address, target),
    resumptions: flow === 'call' || flow === 'call-after' ? [after(address, 1)] : [],
  };
  if (flow !== 'execute') return step;
  // A UUO stores itself before the word that it executes can bail out, so running it again must give the same word.
  const executed = opcode === XCT ? target : indirect ? undefined : trapLocation(opcode) + 1;
  return outer || executed === undefined ? interpreted(address, sources) : decode(profile, address, executed, step);
}

/** Searches depth first from each root in turn. A root is an entry unless an earlier one led to it. */
export function chooseRegion(profile: Profile, roots: readonly number[], mostSteps: number): Region {
  const steps = new Map<number, Step>();
  const entries = new Set<number>();
  const waiting: number[] = [];
  for (let root = 0; steps.size < mostSteps && (waiting.length > 0 || root < roots.length); ) {
    const isRoot = waiting.length === 0;
    const address = waiting.pop() ?? roots[root++];
    if (steps.has(address) || address < ACCUMULATORS || !profile.isWanted(address)) continue;
    const step = decode(profile, address);
    steps.set(address, step);
    if (isRoot || profile.isLanding(address)) entries.add(address);
    for (const resumption of step.resumptions) entries.add(resumption);
    waiting.push(...step.resumptions, ...step.successors.toReversed());
  }
  return {
    steps: [...steps.values()].sort((a, b) => a.address - b.address),
    entries: new Set([...entries].filter((address) => steps.has(address))),
  };
}
