// The definition of matching and of order, written as plainly as possible: find every match of every rule,
// note the rank of each position, and sort. Data are strings and arrays.

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Each way that `items` can match the front of `input`. */
function* ways(items, input, state) {
  if (items.length === 0) return yield { ...state, rest: input };
  const [item, ...others] = items;
  const { bound, ranks, lengths } = state;
  const going = (taken, changes) => ways(others, input.slice(taken), { ...state, ...changes });
  const known = bound[item.name];
  if (item.kind === 'unless') {
    if (!same(known, item.value)) yield* going(0, {});
  } else if (item.kind === 'segment' && known !== undefined) {
    if (same(input.slice(0, known.length), known))
      yield* going(known.length, { ranks: [...ranks, ...known.map(() => 2)] });
  } else if (item.kind === 'segment') {
    for (let n = 0; n <= input.length; n++) {
      const taken = input.slice(0, n);
      yield* going(n, {
        bound: { ...bound, [item.name]: taken },
        ranks: [...ranks, ...taken.map(() => 3)],
        lengths: [...lengths, n],
      });
    }
  } else if (input.length === 0) {
  } else if (item.kind === 'literal') {
    if (input[0] === item.value) yield* going(1, { ranks: [...ranks, 1] });
  } else if (item.kind === 'variable') {
    if (known === undefined) yield* going(1, { bound: { ...bound, [item.name]: input[0] }, ranks: [...ranks, 3] });
    else if (same(known, input[0])) yield* going(1, { ranks: [...ranks, 2] });
  } else if (Array.isArray(input[0])) {
    for (const inner of ways(item.items, input[0], { ...state, ranks: [...ranks, 1] })) {
      if (inner.rest.length === 0) yield* going(1, { ...inner, ranks: [...inner.ranks, 4] });
    }
  }
}

function compare(a, b) {
  const i = a.findIndex((n, k) => n !== b[k]);
  return i < 0 ? 0 : a[i] - b[i];
}

export function flattened(items) {
  return items.flatMap((item) => (item.kind === 'list' ? flattened(item.items) : [item]));
}

/** Every match in order, as the rule's number, its variables and what is left of the input. */
export function allMatches({ rules, specific }, input, prefix) {
  const matches = rules.flatMap((rule, number) => {
    const items = flattened(rule.dec);
    const conditions = items.filter(({ kind }) => kind === 'unless').length;
    const ties = [-conditions, Number(items.some(({ kind }) => kind === 'segment')), -rule.declaration, number];
    return [...ways(rule.dec, input, { bound: {}, ranks: [], lengths: [] })]
      .filter(({ rest }) => prefix || rest.length === 0)
      .map(({ bound, ranks, lengths, rest }) => ({
        rule,
        number,
        bound,
        rest,
        key: [...ranks, 4, ...ties, ...lengths],
      }));
  });
  if (specific) matches.sort((a, b) => compare(a.key, b.key));
  const last = matches.findIndex(({ rule }) => rule.preemptive);
  return last < 0 ? matches : matches.slice(0, last + 1);
}
