// Whole programs beside their peers. Each file in jobs/ defines JOB for one language; a driver for that
// language repeats it and prints its last value, which every language must get right.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, isInstalled, LISP70, type Measure, measure, type Settings, scratchFile } from './process.js';
import { count, megabytes, NOTHING, type Row, seconds, times } from './report.js';

export interface Job {
  readonly name: string;
  /** Enough for a few seconds of work, which outweighs start-up. */
  readonly rounds: number;
  readonly result: number;
}

export const JOBS: readonly Job[] = [
  { name: 'tak', rounds: 1200, result: 7 },
  { name: 'tak-integer', rounds: 5000, result: 7 },
  { name: 'stak', rounds: 800, result: 7 },
  { name: 'takl', rounds: 250, result: 7 },
  { name: 'deriv', rounds: 1600, result: 43 },
  { name: 'div2', rounds: 1200, result: 200 },
  { name: 'destructive', rounds: 1000, result: 105401 },
  { name: 'nrev', rounds: 3000, result: 30 },
  { name: 'queens', rounds: 800, result: 92 },
  { name: 'triples', rounds: 220, result: 52 },
  { name: 'peano', rounds: 8000, result: 5040 },
  { name: 'sort', rounds: 2400, result: 336766430 },
  { name: 'tautology', rounds: 3000, result: 62 },
  { name: 'pipeline', rounds: 50, result: 100010000 },
];

interface Peer {
  readonly name: string;
  readonly extension: string;
  /** The file's name goes after this. */
  readonly command: readonly string[];
  readonly driver: (rounds: number) => string;
}

const PEERS: readonly Peer[] = [
  {
    name: 'SWI-Prolog',
    extension: 'pl',
    command: ['swipl', '-O'],
    driver: (rounds) => `
      :- initialization(main, main).
      main(_) :- forall(between(2, ${rounds}, _), once(job(_))), job(Result), print(Result), nl.`,
  },
  {
    name: 'Maude',
    extension: 'maude',
    command: ['maude', '-no-banner'],
    driver: (rounds) => `
      fmod ROUNDS is
        protecting JOB .
        op rounds : Nat Nat -> Nat .
        vars Left Result : Nat .
        eq rounds(0, Result) = Result .
        eq rounds(s Left, Result) = rounds(Left, job) .
      endfm
      reduce rounds(${rounds}, 0) .
      quit`,
  },
  {
    name: 'SBCL',
    extension: 'lisp',
    command: ['sbcl', '--script'],
    driver: (rounds) => `(print (loop repeat ${rounds} for result = (job) finally (return result)))`,
  },
];

const fileOf = (job: string, extension: string): string => join(import.meta.dirname, 'jobs', `${job}.${extension}`);

export function sourceOf(job: string, extension = 'l70'): string {
  return readFileSync(fileOf(job, extension), 'utf8');
}

export function programFor(job: string, rounds: number): string {
  return `${sourceOf(job)}\nPRINT FOR NEW ROUND ← 1 TO ${rounds} DO JOB();\n`;
}

function runPeer(peer: Peer, job: Job, rounds: number, settings: Settings): Measure | undefined {
  const { name, extension, command, driver } = peer;
  if (!existsSync(fileOf(job.name, extension)) || !isInstalled(name, command[0])) return undefined;
  const file = scratchFile(`job.${extension}`, `${sourceOf(job.name, extension)}\n${driver(rounds)}\n`);
  const run = measure([...command, file], settings);
  check(`${job.name} on ${name}`, run.stdout.match(/\d+/g)?.at(-1), job.result);
  return run;
}

export function* jobRows(settings: Settings, jobs: readonly Job[]): Iterable<Row> {
  yield ['job', 'million instructions', 'LISP70', 'peak memory', ...PEERS.map(({ name }) => name)];
  for (const job of jobs) {
    const rounds = Math.ceil(job.rounds * settings.scale);
    const file = scratchFile('job.l70', programFor(job.name, rounds));
    const ours = measure([...LISP70, 'run', file, '--stats-json'], settings);
    check(`${job.name} on LISP70`, ours.stdout, job.result);
    const peers = PEERS.map((peer) => runPeer(peer, job, rounds, settings));
    yield [
      job.name,
      count(JSON.parse(ours.stderr).instructions / 1e6),
      seconds(ours.seconds),
      megabytes(ours.megabytes),
      ...peers.map((run) => (run ? `${seconds(run.seconds)}, ${times(run.seconds / ours.seconds)}` : NOTHING)),
    ];
  }
}
