// BY SPECIFICITY. The language orders the expansions of all rules together, so the order can depend
// on the input. Most tables do not need that: this pass sorts the rules by their ranks, left to right,
// and leaves to run time only those groups (contests) whose matches really can interleave.

import type { Sym, Value } from '../sexpr/value.js';
import { allItems, type Call, type Item, type Rule } from './rule.js';
import { withOverrides } from './shapes.js';

export const Rank = { literal: 1, bound: 2, fresh: 3, end: 4 } as const;

/** One position of a DEC, or a segment's worth of them. */
export interface Place {
  readonly rank: number;
  readonly item: Item | null;
  /** A segment, whose length is known only at run time. */
  readonly segment?: Sym;
  /** A replacement or a compound item: it takes an unknown number of items. */
  readonly opaque?: boolean;
  /** For the places of a list or of the whole DEC: the index of the place that ends it. */
  end: number;
}

/** Rules whose matches are tried one rule after another, or all together in order of their ranks. */
export type Trial = { readonly rule: Rule } | { readonly contest: readonly Rule[] };

export type RankOf = (call: Call, rule: Rule) => number;

export function placesOf(rule: Rule, rankOf: RankOf): Place[] {
  const places: Place[] = [];
  const bound = new Set<Sym>();
  const bind = (item: Item): void => {
    for (const inner of allItems([item]))
      if (inner.kind === 'variable' || inner.kind === 'segment') bound.add(inner.name);
  };
  const level = (items: readonly Item[]): void => {
    const own: Place[] = [];
    items.forEach((item, index) => {
      const received =
        items[index - 1]?.kind === 'call' && ['literal', 'variable', 'list', 'value'].includes(item.kind);
      const rank = received ? undefined : rankOfItem(item, bound, (call) => rankOf(call, rule));
      if (rank !== undefined) {
        const opaque = ['call', 'alt', 'and', 'rep'].includes(item.kind);
        const place = { rank, item, opaque, segment: item.kind === 'segment' ? item.name : undefined, end: 0 };
        own.push(place);
        places.push(place);
      }
      if (item.kind === 'list' && !received) level(item.items);
      else if (item.kind !== 'not') bind(item);
    });
    for (const place of own) place.end = places.length;
    places.push({ rank: Rank.end, item: null, end: places.length });
  };
  level(rule.dec);
  return places;
}

/** Undefined for a test, which takes up no position. */
export function rankOfItem(item: Item, bound: ReadonlySet<Sym>, rankOf: (call: Call) => number): number | undefined {
  const first = (items: readonly Item[]): number => firstRank(items, bound, rankOf);
  switch (item.kind) {
    case 'literal':
    case 'list':
      return Rank.literal;
    case 'variable':
    case 'segment':
      return bound.has(item.name) ? Rank.bound : Rank.fresh;
    case 'value':
      return Rank.bound;
    case 'call':
      return rankOf(item);
    case 'alt':
      return Math.max(Rank.literal, ...item.branches.map(first));
    case 'and':
      return Math.min(Rank.fresh, ...item.branches.map(first));
    case 'rep':
      return first(item.items);
    default:
      return undefined;
  }
}

export function firstRank(items: readonly Item[], bound: ReadonlySet<Sym>, rankOf: (call: Call) => number): number {
  for (const item of items) {
    const rank = rankOfItem(item, bound, rankOf);
    if (rank !== undefined) return rank;
  }
  return Rank.fresh;
}

/** How many side-conditions, replacements and other tests a DEC has. */
export function testsIn({ dec, guarded }: Rule): number {
  const tests = allItems(dec).filter((item) => ['condition', 'call', 'not', 'ahead', 'behind'].includes(item.kind));
  return tests.length - Number(guarded === true);
}

/** The rules in the order that settles equal ranks. */
export function inTieOrder(rules: readonly Rule[]): Rule[] {
  const keyed = rules.map((rule) => {
    const segments = Number(allItems(rule.dec).some((item) => item.kind === 'segment'));
    return { rule, tests: testsIn(rule), segments };
  });
  keyed.sort((a, b) => b.tests - a.tests || a.segments - b.segments || b.rule.declaration - a.rule.declaration);
  return keyed.map(({ rule }) => rule);
}

/** A rule, and how far it has been compared. */
interface Thread {
  readonly rule: Rule;
  readonly places: readonly Place[];
  next: number;
}

/** Threads whose ranks have been equal so far; `inStep` if they have also reached the same input item. */
interface Group {
  readonly threads: readonly Thread[];
  readonly inStep: boolean;
}

/** `prefix`: the rules may stop before the input ends. */
export function bySpecificity(rules: readonly Rule[], prefix: boolean, rankOf: RankOf): Trial[] {
  const trials: Trial[] = [];
  const threads = inTieOrder(rules).map((rule) => ({ rule, places: placesOf(rule, rankOf), next: 0 }));
  const pending: (Group | Trial)[] = [{ threads, inStep: true }];
  for (let work = pending.pop(); work !== undefined; work = pending.pop()) {
    if (!('threads' in work)) trials.push(work);
    else for (const part of split(work, prefix).reverse()) pending.push(part);
  }
  return trials;
}

function split({ threads, inStep }: Group, prefix: boolean): (Group | Trial)[] {
  const going = threads.filter(({ next, places }) => next < places.length);
  // An ALT or an AND is one place even when it holds a list, so rules of equal ranks need not end together.
  if (going.length > 0 && going.length < threads.length)
    return [going, threads.filter((thread) => !going.includes(thread))].map((part) => ({ threads: part, inStep }));
  if (threads.length <= 1 || going.length === 0) {
    return withOverrides(threads).map(({ rule, places }) =>
      searchesInOrder(places, prefix) ? { rule } : { contest: [rule] },
    );
  }
  if (threads.some((thread) => here(thread).segment !== undefined)) return splitAtSegment({ threads, inStep }, prefix);
  const groups: Group[] = [];
  for (const rank of Object.values(Rank)) {
    const equals = threads.filter((thread) => here(thread).rank === rank);
    const plain = equals.every((thread) => !here(thread).opaque);
    const stillInStep = inStep && (plain || equals.every((thread) => sameReplacement(here(thread), here(equals[0]))));
    const parts = rank === Rank.literal && inStep && plain ? byLiteral(equals) : [equals];
    for (const part of parts) groups.push({ threads: part, inStep: stillInStep });
  }
  for (const thread of threads) thread.next++;
  return groups;
}

/**
 * A thread that must still meet a literal or a bound variable in this list outranks one that is
 * all fresh variables from here, whatever the input; so those two kinds can be ordered apart.
 */
function splitAtSegment({ threads, inStep }: Group, prefix: boolean): (Group | Trial)[] {
  const contest = (members: readonly Thread[]): Trial[] => [{ contest: members.map((thread) => thread.rule) }];
  const free = threads.filter((thread) => restOfList(thread).every((place) => place.rank === Rank.fresh));
  const anchored = threads.filter((thread) => restOfList(thread).some(isAnchor));
  if (free.length + anchored.length < threads.length || anchored.length === threads.length) return contest(threads);
  if (anchored.length > 0) return [anchored, free].map((part) => ({ threads: part, inStep }));
  const lengthIsFixed = inStep && !(prefix && here(threads[0]).end === threads[0].places.length - 1);
  if (!lengthIsFixed || threads.some((thread) => restOfList(thread).some((place) => place.opaque))) {
    return contest(threads);
  }
  for (const thread of threads) thread.next = here(thread).end + 1;
  return [{ threads, inStep }];
}

/** Whether searching from the left, shortest segments first, finds a rule's matches in their order. */
export function searchesInOrder(places: readonly Place[], prefix: boolean): boolean {
  let segmentsInRun = 0;
  for (const [index, place] of places.entries()) {
    if (place.rank === Rank.fresh) {
      if (place.segment !== undefined) segmentsInRun++;
      continue;
    }
    if (segmentsInRun > 0 && place.segment !== undefined) return false;
    if (segmentsInRun > 1) {
      const takesAll = place.rank === Rank.end && !(prefix && index === places.length - 1);
      if (!takesAll || places.slice(index).some((later) => later.segment !== undefined)) return false;
    }
    segmentsInRun = 0;
  }
  return true;
}

function here(thread: Thread): Place {
  return thread.places[thread.next];
}

function restOfList(thread: Thread): readonly Place[] {
  const { end } = here(thread);
  return thread.places.slice(thread.next, end).filter((place) => place.end === end);
}

function isAnchor(place: Place): boolean {
  return place.rank < Rank.fresh && place.segment === undefined;
}

function sameReplacement({ item: a }: Place, { item: b }: Place): boolean {
  return a?.kind === 'call' && b?.kind === 'call' && a.name === b.name && a.args.length + b.args.length === 0;
}

/** Different literals never match the same item, so their rules need not be compared. */
function byLiteral(threads: readonly Thread[]): Thread[][] {
  const parts = new Map<Value | null, Thread[]>();
  for (const thread of threads) {
    const { item } = here(thread);
    const key = item?.kind === 'literal' ? item.value : null;
    const part = parts.get(key) ?? [];
    parts.set(key, part);
    part.push(thread);
  }
  return [...parts.values()];
}
