// Ctrl-C and Ctrl-D at a real terminal, which util-linux's `script` provides.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { describeWith } from './programs-on-path.js';

const LISP70 = `${import.meta.dirname}/../bin/lisp70.js`;
const [CTRL_C, CTRL_D] = ['\x03', '\x04'];
/** Nothing is printed between a program's last output and its wait for input. */
const SETTLING_MILLISECONDS = 1000;

describeWith('at a terminal', process.platform === 'linux' ? ['script'] : ["util-linux's script"], (script) => {
  /** Each step is text to wait for, and then keys to type. Gives all that was shown, and the exit status. */
  async function converse(command, program, steps) {
    const cwd = mkdtempSync(join(tmpdir(), 'lisp70-'));
    writeFileSync(join(cwd, 'p.l70'), program);
    const env = { ...process.env, NO_COLOR: '1', LISP70_HISTORY: join(cwd, 'history') };
    const child = spawn(script, ['-qec', `exec "${process.execPath}" "${LISP70}" ${command}`, '/dev/null'], {
      cwd,
      env,
    });
    onTestFinished(() => {
      child.kill('SIGKILL');
      rmSync(cwd, { recursive: true });
    });
    let [shown, seen] = ['', 0];
    child.stdout.on('data', (text) => (shown += text));
    const closed = once(child, 'close');
    for (const [awaited, keys] of steps) {
      await vi.waitUntil(() => shown.includes(awaited, seen), { timeout: 30_000 });
      seen = shown.indexOf(awaited, seen) + awaited.length;
      if (keys === CTRL_C || keys === CTRL_D)
        await new Promise((resolve) => setTimeout(resolve, SETTLING_MILLISECONDS));
      child.stdin.write(keys);
    }
    const [status] = await closed;
    return { shown, status };
  }

  test('Ctrl-C stops a program that is waiting for input', async () => {
    const { shown, status } = await converse('run p.l70', 'PRINT 6 * 7; READ();', [['42', CTRL_C]]);
    expect([status, shown]).toEqual([130, expect.stringContaining('p.l70:1:14: error: interrupted')]);
  });

  test('the REPL reads again after Ctrl-C or Ctrl-D has ended a READ', async () => {
    const { status } = await converse('repl p.l70', 'EXPR ASK(); BEGIN PRINT 6 * 7; RETURN <READ()> END;', [
      ['lisp70> ', 'ASK();\r'],
      ['42', CTRL_C],
      ['error: interrupted', ''],
      ['lisp70> ', 'ASK();\r'],
      ['42', CTRL_D],
      ['lisp70> ', 'ASK();\r'],
      ['42', 'yes\r'],
      ['(YES)', ':quit\r'],
    ]);
    expect(status).toBe(0);
  });

  test("Ctrl-C at the debugger's prompt gives the prompt again", async () => {
    const { shown } = await converse('debug p.l70', 'PRINT 6 * 7;', [
      ['(debug) ', CTRL_C],
      ['(debug) ', 'quit\r'],
    ]);
    expect(shown).not.toContain('42');
  });
});
