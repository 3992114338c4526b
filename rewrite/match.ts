// The matches of a table on the host: a list whose next link is found only when something fails back into it.

import type { Maker, Value } from '../sexpr/value.js';
import { CALL_STEPS, LIGHT_STEP, spend } from '../sexpr/work.js';

/** Thrown where a REC, or a function that it calls, fails. */
export const FAILURE: symbol = Symbol('FAILURE');

type Search = Iterator<Match, Match | null | undefined>;

export class Match {
  /** Is greater while any match is being resumed than it was before. */
  static resumed = 0;
  private following: Match | null = null;
  private search: Search | null = null;

  constructor(
    /** The output, in front of the rest of the input. */
    readonly list: Value,
    readonly rest: Value,
    readonly by: Maker | null,
  ) {}

  /** The first match that `search` finds. */
  static of(search: Search): Match | null {
    const { done, value } = search.next();
    if (!done) value.search = search;
    return value ?? null;
  }

  next(): Match | null {
    const { search } = this;
    spend(search === null ? LIGHT_STEP : CALL_STEPS);
    if (search !== null) {
      this.search = null;
      Match.resumed++;
      this.following = Match.of(search);
      Match.resumed--;
    }
    return this.following;
  }
}

export const chain: (search: Search) => Match | null = Match.of;
