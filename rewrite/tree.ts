// The discrimination tree that both code generators walk. A list of nodes is a list of alternatives,
// tried in order; a node fails by falling through to the next. Rules that begin with the same steps
// share them, and steps that exclude one another become one switch.

import type { Value } from '../sexpr/value.js';
import { type Place, Rank, searchesInOrder, type Trial } from './order.js';
import type { Call, Item, Rule } from './rule.js';
import { type Binding, type Path, pathOf, type Shape, type Slot, type Step, slotsOf } from './steps.js';

export type Node =
  | Edge
  | Switch
  | Contest
  | { readonly kind: 'match'; readonly path: Path }
  | { readonly kind: 'offer'; readonly entrant: number; readonly key: Key; readonly saved: readonly Slot[] };

export interface Edge {
  readonly kind: 'edge';
  readonly step: Step;
  readonly children: Node[];
}

/** At most one of its cases applies to what is in slot `from`. */
export interface Switch {
  readonly kind: 'switch';
  readonly from: Slot;
  readonly literals: Map<Value, Node[]>;
  /** The `next` and `end` edges. */
  readonly others: Edge[];
}

/**
 * The searches offer every match of every entrant. They are then taken in order of their keys: the slots
 * in `saved` are put back, and the entrant's `finish` runs its side-conditions and its REC.
 */
export interface Contest {
  readonly kind: 'contest';
  readonly search: Node[];
  /** The searches of entrants that have very many matches, find the best first, and refuse none. */
  readonly bestFirst: Node[][];
  readonly entrants: { readonly saved: readonly Slot[]; readonly finish: Node[] }[];
}

/**
 * A match's ranks as integers: 2 × position + rank - 1 for a literal or a bound item, -1 - position
 * for the end of a list, nothing for a fresh item. Smaller comes first, but negative comes last.
 * The entrant's number and then the `lengths` of its segments settle ties.
 */
export interface Key {
  readonly ranks: readonly { rank: number; offset: number; counts: readonly Slot[]; times?: Slot }[];
  readonly lengths: readonly Slot[];
}

export interface Factoring extends Shape {
  /** Whether neighbouring rules are each offered a replacement's first output before any sees its second. */
  readonly sharesReplacements: boolean;
  readonly calleeOf: (call: Call, rule: Rule) => object;
  readonly placesOf: (rule: Rule) => readonly Place[];
}

export function factor(trials: readonly Trial[], factoring: Factoring): Node[] {
  const root: Node[] = [];
  for (const trial of trials) {
    if ('contest' in trial) root.push(contest(trial.contest, factoring));
    else {
      const path = pathOf(trial.rule, factoring);
      if (path !== undefined) graft(root, path.steps, factoring, false).push({ kind: 'match', path });
    }
  }
  return root;
}

/** A tree with one way through it, and `leaf` at the end. */
export function chain(steps: readonly Step[], leaf: Node[] = []): Node[] {
  return steps.reduceRight((children: Node[], step): Node[] => [{ kind: 'edge', step, children }], leaf);
}

/** Adds steps below `root`, after what is there, and returns the place for their leaf. */
function graft(root: Node[], steps: readonly Step[], factoring: Factoring, inAnyOrder: boolean): Node[] {
  let nodes = root;
  for (const step of steps) {
    const candidates = inAnyOrder ? nodes : nodes.slice(-1);
    if (step.op === 'literal' || step.op === 'next' || step.op === 'end') {
      const found = candidates.find((node): node is Switch => node.kind === 'switch' && node.from === step.from);
      const node = found ?? added(nodes, { kind: 'switch', from: step.from, literals: new Map(), others: [] });
      if (step.op === 'literal') {
        nodes = node.literals.get(step.value) ?? [];
        node.literals.set(step.value, nodes);
      } else nodes = edgeFor(step, node.others, node.others, factoring, inAnyOrder).children;
    } else nodes = edgeFor(step, nodes, candidates, factoring, inAnyOrder).children;
  }
  return nodes;
}

function edgeFor(step: Step, nodes: Node[], candidates: Node[], factoring: Factoring, inAnyOrder: boolean): Edge {
  const shared = (node: Node): node is Edge => node.kind === 'edge' && alike(node.step, step, factoring, inAnyOrder);
  return candidates.find(shared) ?? added(nodes, { kind: 'edge', step, children: [] });
}

function added<N extends Node>(nodes: Node[], node: N): N {
  nodes.push(node);
  return node;
}

function alike(a: Step, b: Step, factoring: Factoring, inAnyOrder: boolean): boolean {
  if (a.op === 'replace' && b.op === 'replace') {
    const sameArgument = (x: Item, y: Item): boolean =>
      (x.kind === 'literal' && y.kind === 'literal' && x.value === y.value) ||
      (x.kind === 'variable' && y.kind === 'variable' && sameBinding(a.bindings.get(x.name), b.bindings.get(y.name)));
    return (
      factoring.sharesReplacements &&
      a.from === b.from &&
      a.call.isOperand === b.call.isOperand &&
      factoring.calleeOf(a.call, a.rule) === factoring.calleeOf(b.call, b.rule) &&
      a.call.args.length === b.call.args.length &&
      a.call.args.every((argument, i) => sameArgument(argument, b.call.args[i]))
    );
  }
  const plain = ['next', 'end', 'tail', 'type', 'same', 'again', 'pack', 'meet'].includes(a.op);
  return a.op === b.op && (plain || (inAnyOrder && a.op === 'scan')) && JSON.stringify(a) === JSON.stringify(b);
}

function sameBinding(a: Binding | undefined, b: Binding | undefined): boolean {
  return a !== undefined && a.kind === b?.kind && a.slot === b.slot;
}

function contest(rules: readonly Rule[], factoring: Factoring): Contest {
  const node: Contest = { kind: 'contest', search: [], bestFirst: [], entrants: [] };
  // Where every entrant reads the same items, lists end at the same place and trailing fresh items say nothing.
  const counted = rules.some((rule) => factoring.placesOf(rule).some((place) => place.opaque));
  for (const rule of rules) {
    const path = pathOf(rule, { ...factoring, counted });
    if (path === undefined) continue;
    // A side-condition waits until its match's turn comes, unless it guards something that runs code.
    const runsCode = path.steps.findLastIndex((step) => step.op === 'replace' || 'results' in step);
    const deferred = path.steps.filter((step, i) => i > runsCode && (step.op === 'test' || step.op === 'equals'));
    const needed = [...path.bindings.values()].flatMap(slotsOf);
    for (const step of deferred) if (step.op === 'equals') needed.push(step.from);
    if (path.rest !== undefined) needed.push(path.rest);
    const saved = [...new Set(needed)].filter((slot) => slot >= (factoring.arity ?? 1));
    const key = keyOf(path, factoring.placesOf(rule), counted, factoring.prefix);
    const searched = path.steps.filter((step) => !deferred.includes(step));
    const offer: Node = { kind: 'offer', entrant: node.entrants.length, key, saved };
    const isPlain = runsCode < 0 && deferred.length === 0 && searched.filter(({ op }) => op === 'scan').length > 1;
    if (isPlain && searchesInOrder(factoring.placesOf(rule), factoring.prefix))
      node.bestFirst.push(chain(searched, [offer]));
    else graft(node.search, searched, factoring, true).push(offer);
    node.entrants.push({ saved, finish: chain(deferred, [{ kind: 'match', path }]) });
  }
  return node;
}

function keyOf(path: Path, places: readonly Place[], counted: boolean, prefix: boolean): Key {
  const ranks: Key['ranks'][number][] = [];
  const lengths: Slot[] = [];
  let offset = 0;
  let counts: Slot[] = [];
  places.forEach(({ rank, item, segment }, index) => {
    const times = segment && item ? path.counts.get(item) : undefined;
    if (rank === Rank.end) {
      const matters = counted || (prefix && index === places.length - 1);
      ranks.push(matters ? { rank, offset, counts } : { rank, offset: 0, counts: [] });
      [offset, counts] = [0, []];
      return;
    }
    if (rank !== Rank.fresh) ranks.push({ rank, offset, counts, times });
    else if (times !== undefined) lengths.push(times);
    if (times !== undefined) counts = [...counts, times];
    else if (segment === undefined) offset++;
  });
  return { ranks, lengths };
}
