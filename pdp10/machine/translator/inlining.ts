// Copies a callee's quick paths, those that reach a return without a call or a loop, to where it is called.
// The copy does all that the words do, pushing and popping included. It saves two trips through the region's
// dispatch, because both the callee and the likely return address are known. Other paths rejoin the callee itself.

import type { Region, Step } from './region.js';

/** The most steps in one copy. Beyond that the dispatch is a small part of the cost. */
const LONGEST_COPY = 32;
const LONGEST_SEARCH = 4 * LONGEST_COPY;
/** A copy must see at least this share of its callee's calls through to their return. */
const LEAST_SHARE = 0.3;
/** A step that fewer than this share of the calls reach is left out. */
const RARE_SHARE = 0.02;

type Heat = (address: number) => number;

const isCall = (step: Step): boolean => step.words.length > 0 && step.resumptions.length > 0;
const isComputedJump = (step: Step): boolean => step.words.length > 0 && step.successors.length === 0 && !isCall(step);

/** The steps on the quick paths from `entry`, in order of address; none if they are long or seldom taken. */
function quickPaths(steps: ReadonlyMap<number, Step>, entry: number, heat: Heat): Step[] {
  const returns = new Map<number, boolean>();
  const reachesReturn = (address: number): boolean => {
    const step = steps.get(address);
    if (!step || isCall(step) || heat(address) < RARE_SHARE * heat(entry)) return false;
    if (!returns.has(address)) {
      if (returns.size > LONGEST_SEARCH) return false;
      returns.set(address, false);
      const onward = step.successors.filter((next) => next > address && reachesReturn(next));
      returns.set(address, onward.length > 0 || isComputedJump(step));
    }
    return returns.get(address) as boolean;
  };
  reachesReturn(entry);
  const copy = [...returns].flatMap(([address, isQuick]) => (isQuick ? [steps.get(address) as Step] : []));
  const returned = copy.filter(isComputedJump).reduce((total, step) => total + heat(step.address), 0);
  if (copy.length > LONGEST_COPY || returned < LEAST_SHARE * heat(entry)) return [];
  return copy.sort((a, b) => a.address - b.address);
}

/** Where a copy jumps to other than its own later steps. */
function exitsOf(copy: readonly Step[]): number[] {
  const own = new Set(copy.map((step) => step.address));
  return copy.flatMap((step) => step.successors.filter((next) => next <= step.address || !own.has(next)));
}

/** Gives copies to the hottest calls, up to `room` steps in all. */
export function withCalleesInlined(region: Region, heat: Heat, room: number): Region {
  const original = new Map(region.steps.map((step) => [step.address, step]));
  const steps = new Map(original);
  const copies = new Map<number, Step[]>();
  const calls = region.steps.filter((step) => isCall(step) && step.successors.length === 1);
  let left = room;
  for (const call of calls.sort((a, b) => heat(b.address) - heat(a.address))) {
    const [entry] = call.successors;
    const inlined = copies.get(entry) ?? quickPaths(original, entry, heat);
    copies.set(entry, inlined);
    if (inlined.length === 0 || inlined.length > left) continue;
    left -= inlined.length;
    steps.set(call.address, { ...call, inlined, successors: exitsOf(inlined) });
  }
  return { steps: [...steps.values()], entries: region.entries };
}
