// Runs a command as a whole process and measures it. CPU time and peak memory need GNU time.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface Measure {
  readonly seconds: number;
  readonly megabytes?: number;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Settings {
  /** Multiplies the number of rounds of each job. */
  readonly scale: number;
  /** Each process runs this often, and its best time counts. */
  readonly repeat: number;
  /** Reports CPU time instead of elapsed time, which is steadier on a busy machine. */
  readonly cpu: boolean;
}

export const LISP70: readonly string[] = [process.execPath, join(import.meta.dirname, '../bin/lisp70.js')];

const folder = mkdtempSync(join(tmpdir(), 'lisp70-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

const hasGnuTime = spawnSync('time', ['-f', '%M', 'true']).status === 0;
const missing = new Set<string>();

/** Says once that a missing peer is skipped. */
export function isInstalled(peer: string, command: string): boolean {
  if (missing.has(peer)) return false;
  if (spawnSync('sh', ['-c', `command -v ${command}`]).status === 0) return true;
  missing.add(peer);
  console.error(`skipped ${peer}: the command ${command} is not installed`);
  return false;
}

export function scratchFile(name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

export function measure(command: readonly string[], { repeat, cpu }: Settings): Measure {
  const runs = Array.from({ length: repeat }, () => measureOnce(command, cpu));
  return runs.reduce((best, run) => (run.seconds < best.seconds ? run : best));
}

export function check(what: string, found: unknown, expected: unknown): void {
  if (String(found).trim() !== String(expected)) throw new Error(`${what} gave ${found}, not ${expected}`);
}

function measureOnce(command: readonly string[], cpu: boolean): Measure {
  const report = join(folder, 'time');
  const [program, ...args] = hasGnuTime ? ['time', '-f', '%M %U %S', '-o', report, ...command] : command;
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr}`);
  if (!hasGnuTime) return { seconds, stdout, stderr };
  const [kilobytes, user, system] = readFileSync(report, 'utf8').split(' ').map(Number);
  return { seconds: cpu ? user + system : seconds, megabytes: kilobytes / 1024, stdout, stderr };
}
