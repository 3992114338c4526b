// Fits a region's jumps to WebAssembly's nested blocks and loops. The steps stay in order of address.
// A jump forward leaves a block. A jump backward continues a loop, if nothing enters that loop from the side;
// otherwise its target becomes an entry, and it goes through the region's dispatch like a computed jump.

import type { Region } from './region.js';

export interface Structure {
  /** The region's entries, and the targets that had to join them. */
  readonly entries: ReadonlySet<number>;
  /** The addresses that need a block to end just before them, in ascending order. */
  readonly labels: readonly number[];
  /** From the first address of each loop to its last. Loops nest. */
  readonly loops: ReadonlyMap<number, number>;
}

export function structureOf({ steps, entries: given }: Region): Structure {
  const position = new Map(steps.map((step, i) => [step.address, i]));
  const entries = new Set(given);
  const labels = new Set<number>();
  const earliestSource = steps.map((_, i) => i);
  const latestSource = steps.map(() => -1);
  steps.forEach((step, from) => {
    for (const successor of step.successors) {
      const to = position.get(successor);
      if (to === undefined) continue;
      if (to <= from) latestSource[to] = from;
      else earliestSource[to] = Math.min(earliestSource[to], from);
      if (to > from + 1) labels.add(successor);
    }
  });

  // Inner loops first, because one that fails puts an entry inside those around it.
  const loops = new Map<number, number>();
  for (let head = steps.length - 1; head >= 0; head--) {
    let last = latestSource[head];
    if (last < 0) continue;
    let isSealed = true;
    for (let inner = head + 1; inner <= last && isSealed; inner++) {
      isSealed = !entries.has(steps[inner].address) && earliestSource[inner] >= head;
      last = Math.max(last, latestSource[inner]);
    }
    if (isSealed) loops.set(steps[head].address, steps[last].address);
    else entries.add(steps[head].address);
  }
  // A region may run out of fuel at the head of a loop. An entry there is free unless another loop surrounds it.
  let covered = -1;
  for (const [head, last] of [...loops].reverse()) {
    if (head <= covered) continue;
    entries.add(head);
    covered = last;
  }
  return { entries, labels: [...new Set([...labels, ...entries])].sort((a, b) => a - b), loops };
}
