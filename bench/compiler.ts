// Start-up and long source files, against an empty Node process; and calls of the library, in this process.

import Benchmark from 'benchmark';
import { Session } from '../runtime/index.js';
import { sourceOf } from './jobs.js';
import { check, LISP70, type Measure, measure, type Settings, scratchFile } from './process.js';
import { megabytes, NOTHING, type Row, seconds, times } from './report.js';

const LINES_IN_PART = 20;

/** Functions, a table and a statement, with names of their own. Adds 20 + k to TOTAL. */
function part(k: number): string {
  return `% Part ${k}. %
EXPR SUM_${k}(L);
  IF NULL L THEN ${k}
  ELSE CAR L + SUM_${k}(CDR L);

EXPR LARGEST_${k}(L);
  BEGIN PRIVATE BEST;
    BEST ← CAR L;
    FOR NEW X IN CDR L DO
      IF X > BEST THEN BEST ← X;
    RETURN BEST;
  END;

RULES OF SIZE_${k} =
  (PAIR :A :B) → [SIZE_${k}(A) + SIZE_${k}(B)],
  (LEAF :N) → :N,
  EMPTY → 0;

TOTAL ← TOTAL + SUM_${k}('(1 2 3 4)) + LARGEST_${k}('(3 10 7));

`;
}

function runLines(lines: number, settings: Settings): Measure {
  const parts = lines / LINES_IN_PART;
  const text = `TOTAL ← 0;\n${Array.from({ length: parts }, (_, k) => part(k)).join('')}PRINT TOTAL;\n`;
  const run = measure([...LISP70, 'run', scratchFile('long.l70', text)], settings);
  check(`${lines} lines`, run.stdout, 20 * parts + (parts * (parts - 1)) / 2);
  return run;
}

export function* compilerRows(settings: Settings): Iterable<Row> {
  const often = { ...settings, repeat: 5 * settings.repeat };
  const node = measure([process.execPath, '-e', '0'], often);
  const row = (name: string, run: Measure, target: string): Row => [
    name,
    seconds(run.seconds),
    megabytes(run.megabytes),
    times(run.seconds / node.seconds),
    target,
  ];
  yield ['process', 'time', 'peak memory', 'over `node -e 0`', 'target'];
  yield row('`node -e 0`', node, NOTHING);
  const start = measure([...LISP70, 'run', scratchFile('start.l70', 'PRINT 1;')], often);
  check('PRINT 1;', start.stdout, 1);
  yield row('`PRINT 1;`', start, 'at most 3×');
  const [short, long] = [runLines(800, settings), runLines(8000, settings)];
  yield row('800 lines', short, NOTHING);
  yield row(`8,000 lines (${times(long.seconds / short.seconds)} the 800)`, long, 'at most 40× (12×)');
}

export function* libraryRows(): Iterable<Row> {
  const session = new Session();
  session.run(`${sourceOf('tak')} RULES OF SWAP = (:A :B) → (:B :A);`);
  const operations: [name: string, action: () => unknown, result: unknown][] = [
    ['a new `Session`, and `1 + 2;` in it', () => new Session().evaluate('1 + 2;'), 3],
    ['`evaluate` of a conditional', () => session.evaluate('IF 1 < 2 THEN 3 + 4 ELSE 5;'), 7],
    ['`call` of a table on a list', () => session.call('SWAP', [1, 2]), [2, 1]],
    ['`call` of TAK(18, 12, 6)', () => session.call('TAK', 18, 12, 6), 7],
  ];
  yield ['operation', 'time', 'margin of error'];
  for (const [name, action, result] of operations) {
    check(name, action(), result);
    const { stats, error } = new Benchmark(() => action(), { maxTime: 1 }).run();
    if (error) throw error;
    yield [name, `${(stats.mean * 1000).toPrecision(3)} ms`, `${stats.rme.toFixed(0)}%`];
  }
}
