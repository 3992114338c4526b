// Decides what to translate and when, when to merge regions, and what to do about code that changes.
// One principle runs through it: compiling a word costs as much as interpreting it thousands of times, so do it
// only once about that much has been lost by not doing it. No pattern of use can then cost a large factor.

import {
  CROSSED_FROM,
  CROSSED_TO,
  CROSSINGS,
  HOT,
  OVERWRITTEN,
  OVERWRITTEN_FROM,
  OVERWRITTEN_TO,
  PC,
  RESERVE,
  WARM,
  WARM_COUNT,
} from '../layout.js';
import type { Store } from '../store.js';
import { ACCUMULATORS } from '../word.js';
import { CodeCache, type Extent, type Installed } from './code-cache.js';
import { withCalleesInlined } from './inlining.js';
import { chooseRegion, type Profile, type Region } from './region.js';

/** 'auto' translates hot code, and 'translator' translates even cold code. */
export type Engine = 'auto' | 'interpreter' | 'translator';

/** More than a heat counter can hold. */
const NEVER = 2 ** 16;
/** The heat at which a word is first considered for translation. */
const THRESHOLDS: Readonly<Record<Engine, number>> = { auto: 3000, interpreter: NEVER, translator: 0 };
/** The mean heat at which a set of words has earned its translation. */
const BREAK_EVEN_HEAT = 2000;
/** The heat that a word needs to join one that is very hot while the rest of the program is not. */
const COMPANION_HEAT = 1000;

/** V8 takes some tenths of a second to optimise a region of this size, which runs slowly until then. */
const MOST_STEPS = 4000;
/** Most of what is translated without having run never does run, so that looks less far ahead. */
const MOST_COLD_STEPS = 200;
/** Copies of callees may double a region's steps, and add this many more, which cost V8 next to nothing. */
const FREE_COPIES = 100;
/** A new region takes in neighbours of up to this many times its size. Sizes then grow geometrically. */
const ABSORPTION = 3;
/** Compiling and optimising one step again costs about as much as this many crossings between regions. */
const CROSSINGS_PER_STEP = 10_000;
/** A word that the program has changed this often while it was translated is left to the interpreter. */
const VOLATILE_REWRITES = 2;

/** Takes each region in turn if there is still room for its steps. */
function fitting(regions: Iterable<Installed>, steps: number): Installed[] {
  const taken: Installed[] = [];
  let room = steps;
  for (const region of regions) {
    if (region.addresses.length > room) continue;
    room -= region.addresses.length;
    taken.push(region);
  }
  return taken;
}

export class Translator {
  private readonly cache: CodeCache;
  private readonly rewrites = new Map<number, number>();
  private threshold: number;

  constructor(
    private readonly store: Store,
    private readonly engine: Engine,
  ) {
    this.cache = new CodeCache(store);
    this.threshold = THRESHOLDS[engine];
  }

  /** Sets the main loop's thresholds for a slice of `fuel` instructions, out of `remaining` before the limit. */
  beforeSlice(remaining: number, fuel: number): void {
    const { store } = this;
    // A region refuses to run on less fuel than its length. If more is to come, fetch it rather than interpret.
    store.set(RESERVE, remaining > fuel ? MOST_STEPS : 0);
    // If none is, the last few instructions are interpreted, and that is no reason to translate them again.
    const isFinishing = remaining < MOST_STEPS && store.guards[store.get(PC)] !== 0;
    store.set(HOT, isFinishing ? NEVER : this.threshold);
  }

  afterSlice(): void {
    if (this.store.get(OVERWRITTEN_TO) !== 0) this.discardOverwritten();
    if (this.store.get(CROSSINGS) !== 0) this.sampleCrossings();
  }

  /** Called when the word at `root` reaches the threshold, `remaining` instructions before the limit. */
  consider(root: number, remaining: number): void {
    const { store } = this;
    const { entries, heat, guards } = store;
    if (this.engine === 'translator') {
      const mostSteps = Math.min(MOST_COLD_STEPS, remaining);
      this.cache.install(this.choose([root], (address) => entries[address] === 0, mostSteps));
      return;
    }

    // The warm words bring in the root's callers, which no jump from it names. Waiting until they have earned
    // their translation too gives one region for the whole call graph, instead of one for each leaf.
    const warm = store.warmList
      .subarray(0, store.get(WARM_COUNT))
      .filter((address) => guards[address] === 0 && heat[address] > WARM);
    const isEarned = warm.reduce((total, address) => total + heat[address], 0) >= warm.length * BREAK_EVEN_HEAT;
    if (!isEarned && 2 * this.threshold < NEVER) {
      this.threshold *= 2;
      return;
    }
    this.threshold = THRESHOLDS[this.engine];
    this.translateHot([root, ...warm], isEarned ? 1 : COMPANION_HEAT);
  }

  /** The host is loading something new, so the word's history no longer applies. */
  hostOverwrites(address: number, changes: boolean): void {
    const { store } = this;
    if (changes && store.guards[address] !== 0) this.discardUsersOf(address);
    if (this.rewrites.size > 0) this.rewrites.delete(address);
    store.heat[address] = store.landings[address] = store.unusual[address] = 0;
  }

  hostOverwritesRange(from: number, to: number): void {
    const { guards, heat, landings, unusual } = this.store;
    const below = guards.subarray(0, to);
    for (let at = below.indexOf(1, Math.max(from, ACCUMULATORS)); at >= 0; at = below.indexOf(1, at + 1)) {
      this.discardUsersOf(at);
    }
    for (const address of this.rewrites.keys()) if (address >= from && address < to) this.rewrites.delete(address);
    for (const history of [heat, landings, unusual]) history.fill(0, from, to);
  }

  private discardOverwritten(): void {
    const { store } = this;
    const overwritten: number[] = [];
    for (let address = store.get(OVERWRITTEN_FROM); address < store.get(OVERWRITTEN_TO); address++) {
      if (store.guards[address] === OVERWRITTEN) overwritten.push(address);
    }
    for (const address of overwritten) {
      this.rewrites.set(address, (this.rewrites.get(address) ?? 0) + 1);
      this.discardUsersOf(address);
    }
    store.set(OVERWRITTEN_TO, 0);
  }

  /** Puts a slice's crossings down to the last pair of regions that it saw: a sample that is fair in the long run. */
  private sampleCrossings(): void {
    const { store, cache } = this;
    const crossings = store.get(CROSSINGS);
    store.set(CROSSINGS, 0);
    const from = cache.ownerOf(store.get(CROSSED_FROM));
    const to = cache.ownerOf(store.get(CROSSED_TO));
    if (!from || !to) return;
    // Only a region that has met new unusual cases gains by being translated again on its own.
    if (from === to && !from.hopeful.some((address) => store.unusual[address])) return;
    const traffic = (from.traffic.get(to) ?? 0) + crossings;
    from.traffic.set(to, traffic);
    to.traffic.set(from, traffic);

    const steps = from.addresses.length + (from === to ? 0 : to.addresses.length);
    if (steps > MOST_STEPS || traffic < steps * CROSSINGS_PER_STEP) return;
    // Each merge compiles everything again, so take in all that have traffic with these two while they fit.
    const connected = new Set([from, to]);
    for (const region of connected) for (const neighbour of region.traffic.keys()) connected.add(neighbour);
    this.merge(fitting(connected, MOST_STEPS));
  }

  private translateHot(roots: readonly number[], leastHeat: number): void {
    const { entries, heat } = this.store;
    const neighbours = new Set<Installed>();
    const isWanted = (address: number): boolean => {
      for (const region of this.cache.usersOf(address)) neighbours.add(region);
      return entries[address] === 0 && heat[address] >= leastHeat;
    };
    const region = this.choose(roots, isWanted, MOST_STEPS);
    const size = region.steps.length;
    const absorbed = fitting(neighbours, Math.min(size * ABSORPTION, MOST_STEPS - size));
    if (absorbed.length === 0) this.cache.install(region);
    else this.merge(absorbed, { addresses: region.steps.map((step) => step.address), entries: [...region.entries] });
  }

  private merge(regions: readonly Installed[], ...fresh: Extent[]): void {
    const members = [...fresh, ...regions];
    const addresses = new Set(members.flatMap((member) => member.addresses));
    const roots = members.flatMap((member) => member.entries);
    for (const region of regions) this.cache.remove(region);
    // Other regions may lead to any of the old entries.
    for (const root of roots) this.store.landings[root] = 1;
    this.cache.install(this.choose(roots, (address) => addresses.has(address), MOST_STEPS));
  }

  private choose(roots: readonly number[], isWanted: Profile['isWanted'], mostSteps: number): Region {
    const { store } = this;
    const profile: Profile = {
      isWanted,
      word: (address) => store.word(address),
      isVolatile: (address) => (this.rewrites.get(address) ?? 0) >= VOLATILE_REWRITES,
      isLanding: (address) => store.landings[address] !== 0,
      isUnusual: (address) => store.unusual[address] !== 0,
    };
    const region = chooseRegion(profile, roots, mostSteps);
    const room = Math.min(region.steps.length + FREE_COPIES, mostSteps - region.steps.length);
    return withCalleesInlined(region, (address) => store.heat[address], room);
  }

  /** The code has to grow hot again before it is translated again. */
  private discardUsersOf(address: number): void {
    const { heat } = this.store;
    for (const region of this.cache.usersOf(address)) {
      this.cache.remove(region);
      for (const member of region.addresses) heat[member] = Math.min(heat[member], 1);
    }
  }
}
