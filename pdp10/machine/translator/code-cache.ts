// One machine's translated regions, and the tables through which generated code finds them.
// Every word that a region was made from is guarded, so that a store into it can discard the region first.

import { OPCODES, SLOT_SHIFT } from '../layout.js';
import type { Store } from '../store.js';
import { compileModule } from '../wasm/encoding.js';
import { generateRegion } from './generator.js';
import type { Region } from './region.js';

const MOST_SLOTS = 2 ** (32 - SLOT_SHIFT);

export interface Extent {
  readonly addresses: readonly number[];
  readonly entries: readonly number[];
}

export interface Installed extends Extent {
  /** Its place in the function table. */
  readonly slot: number;
  readonly sources: ReadonlySet<number>;
  /** Its instructions that leave unusual cases to the interpreter. */
  readonly hopeful: readonly number[];
  /** An estimate of the crossings between this region and each of its neighbours. */
  readonly traffic: Map<Installed, number>;
}

const NONE: readonly Installed[] = [];

export class CodeCache {
  private readonly bySlot = new Map<number, Installed>();
  private readonly bySource = new Map<number, readonly Installed[]>();
  private readonly freeSlots: number[] = [];

  constructor(private readonly store: Store) {}

  /** The regions that rely on the word at `address`. Regions may overlap. */
  usersOf(address: number): readonly Installed[] {
    return this.bySource.get(address) ?? NONE;
  }

  /** The region that an element of ENTRIES names. */
  ownerOf(entry: number): Installed | undefined {
    return this.bySlot.get(entry >>> SLOT_SHIFT);
  }

  install(region: Region): void {
    const { store } = this;
    const slot = this.takeSlot();
    const { code, entries } = generateRegion(region, slot);
    store.table.set(slot, store.instantiate(compileModule([code]))[0]);

    const addresses = region.steps.map((step) => step.address);
    const sources = new Set(region.steps.flatMap((step) => step.sources));
    const hopeful = region.steps.filter((step) => !step.isUnusual).map((step) => step.address);
    const installed: Installed = { slot, addresses, entries, sources, hopeful, traffic: new Map() };
    this.bySlot.set(slot, installed);
    entries.forEach((address, label) => {
      store.entries[address] = slot * 2 ** SLOT_SHIFT + label;
    });
    for (const address of sources) this.setUsers(address, [...this.usersOf(address), installed]);
  }

  remove(region: Installed): void {
    const { entries, table } = this.store;
    for (const address of region.entries) {
      if (this.ownerOf(entries[address]) === region) entries[address] = 0;
    }
    for (const address of region.sources) {
      const others = this.usersOf(address).filter((user) => user !== region);
      this.setUsers(address, others);
    }
    for (const neighbour of region.traffic.keys()) neighbour.traffic.delete(region);
    table.set(region.slot, null);
    this.bySlot.delete(region.slot);
    this.freeSlots.push(region.slot);
  }

  private setUsers(address: number, users: readonly Installed[]): void {
    if (users.length > 0) this.bySource.set(address, users);
    else this.bySource.delete(address);
    this.store.guards[address] = users.length > 0 ? 1 : 0;
  }

  private takeSlot(): number {
    if (OPCODES + this.bySlot.size === MOST_SLOTS) for (const region of this.bySlot.values()) this.remove(region);
    const slot = this.freeSlots.pop() ?? OPCODES + this.bySlot.size;
    const { table } = this.store;
    if (slot === table.length) table.grow(table.length);
    return slot;
  }
}
