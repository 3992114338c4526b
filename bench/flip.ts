// The six searches of the FLIP report, with $, which looks ahead, against $$, which tries every place.
// Alone: npx tsx bench/flip.ts

import { pathToFileURL } from 'node:url';
import { Session } from '../runtime/index.js';
import { check } from './process.js';
import { count, markdown, type Row, times } from './report.js';

const LETTERS: readonly string[] = [...'ABCDEFGHIJKLMNOPQRSTUVW'];
const listed = (items: readonly string[]): string => `(${items.join(' ')})`;
const fours = (starts: readonly number[]): string => listed(starts.map((i) => listed(LETTERS.slice(i, i + 4))));
const EITHER = "EITHER['C $1; 'D $2; 'E]";

/** What follows the $, the workspace, the place where it is found, and the report's seconds for $ and $$. */
const SEARCHES: readonly (readonly [string, string, number, number, number])[] = [
  ["'D", '(A B C D)', 4, 1.4, 1.9],
  ["'T", listed(LETTERS.slice(0, 20)), 20, 1.7, 9.0],
  ["('M $)", fours([0, 4, 8, 12]), 4, 1.6, 3.4],
  ["('T $)", fours([...Array(20).keys()]), 20, 2.1, 16.1],
  [EITHER, '(X Y Z D A B C)', 4, 3.9, 5.7],
  [EITHER, '(F G H I J K L M N O P Q R S T U V W X D A B C)', 20, 4.9, 25.4],
];

export function searchRows(): Row[] {
  const session = new Session();
  session.run('REQUIRE FLIP;');
  /** The instructions of one MATCH, once the pattern is translated and the matcher compiled. */
  const cost = (pattern: string, workspace: string, place: number): number => {
    session.run(`W ← '${workspace}; P ← PATTRAN("${pattern}");`);
    check(pattern, session.evaluate('LENGTH(CAR SEGMENTS(MATCH(W, P))) + 1;'), place);
    const before = session.instructions;
    session.run('MATCH(W, P);');
    return session.instructions - before;
  };
  const rows = SEARCHES.map(([sought, workspace, place, withLook, without]): Row => {
    const [fast, slow] = ['$', '$$'].map((dollar) => cost(`(${dollar} ${sought} $)`, workspace, place));
    return [
      `\`($ ${sought} $)\``,
      String(place),
      count(fast),
      count(slow),
      times(slow / fast),
      times(without / withLook),
    ];
  });
  return [['pattern', 'found at', 'instructions with `$`', 'with `$$`', 'ratio', "the report's ratio"], ...rows];
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) console.log(markdown(searchRows()));
