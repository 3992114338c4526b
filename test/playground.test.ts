// The playground as `lisp70 playground` serves it, in Chromium.

import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { describeWith } from './programs-on-path.js';
import { cli } from './support.js';

const root = `${import.meta.dirname}/..`;
vi.setConfig({ testTimeout: 90_000, hookTimeout: 90_000 });

let server: ChildProcess;
let url: string;

beforeAll(async () => {
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/playground.ts'], { cwd: root });
  server = spawn(process.execPath, ['bin/lisp70.js', 'playground', '--port', '0'], { cwd: root });
  url = await new Promise((done) => server.stdout.once('data', (text) => done(/http\S+/.exec(text)[0])));
});
afterAll(() => server?.kill());

test('the server is on loopback, and has only the page', async () => {
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const status = async (path, method = 'GET') => (await fetch(url + path, { method })).status;
  expect([await status(''), await status('..%2Fcli.cjs'), await status('', 'POST')]).toEqual([200, 404, 405]);
});

test('a port that is in use is named', () => {
  const { port } = new URL(url);
  const { status, stderr } = cli(['playground', '--port', port]);
  expect([status, stderr]).toEqual([2, `error: cannot listen on port ${port}: it is in use\n`]);
});

describeWith('the page', ['chromium', 'chromium-browser', 'google-chrome'], (executablePath) => {
  let browser: Browser;
  let page: Page;
  const mishaps = [];

  const compiled = () => page.waitForSelector('body:not([aria-busy])');
  const textOf = (selector) => page.locator(selector).textContent();
  const rows = async (selector) => (await page.locator(selector).allTextContents()).map((text) => text.trim());
  const status = (pattern) => page.locator('#status', { hasText: pattern }).waitFor();

  async function enter(text) {
    await page.locator('.cm-content').focus();
    await page.keyboard.press('Control+A');
    await page.keyboard.insertText(text);
    await page.waitForFunction(() => document.body.ariaBusy === 'true');
    await compiled();
  }

  async function run() {
    await page.keyboard.press('Control+Enter');
    await status(/Finished/);
    return textOf('#output');
  }

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
    page = await browser.newPage({ viewport: { width: 1360, height: 760 } });
    page.on('pageerror', (error) => mishaps.push(error.message));
    page.on('console', (message) => message.type() === 'error' && mishaps.push(message.text()));
    page.on('request', (request) => request.url().startsWith(url) || mishaps.push(request.url()));
    await page.goto(url);
    await compiled();
  });
  afterAll(() => browser?.close());

  test('runs its first program, and counts the time', async () => {
    expect(await run()).toBe('2432902008176640000\nA\n');
    expect(await textOf('#time')).toMatch(/^[1-9][\d.]+ ms$/);
    expect(await rows('.cm-content .keyword')).toContain('EXPR');
  });

  test('lights counterparts and names the rule, by mouse and by keyboard', async () => {
    await enter('RULES OF MLISP ALSO = FIRST <MLISP>:X → (CAR :X);\nEXPR F(L);\nFIRST L;\nPRINT 1;');
    await page.locator('#lisp .row', { hasText: '(PRINT 1)' }).hover();
    expect(await rows('.cm-line.lit')).toEqual(['PRINT 1;']);
    expect(await rows('#ml .lit, #ml .exact')).toContain('(FETCH (CONSTANT 1))');

    await page.locator('.cm-line', { hasText: 'FIRST L;' }).click();
    expect(await rows('#lap .lit')).toContainEqual(expect.stringMatching(/^\(HLRE /));
    await page.locator('#ml').focus();
    await page.keyboard.press('ArrowDown');
    expect(await rows('#ml [aria-selected]')).toEqual(['(FETCH (VARIABLE L))']);
    expect(await textOf('#rule')).toMatch(/^COMPILEcompile\.l70:\d+.*FETCH \(VARIABLE/);

    await enter('RULES OF MLISP ALSO = SHOW <MLISP>:X → (PRINT :X);\nSHOW 5;');
    await page.locator('#lisp .row', { hasText: '(PRINT 5)' }).hover();
    expect(await rows('#rule span')).toEqual(['MLISP', 'your rule, line 1']);
  });

  test('shows errors in place, from the compiler and from the machine', async () => {
    await enter('PRINT 1;\nPRINT (2 THEN;');
    expect(await rows('.cm-lintRange-error')).toEqual(['THEN']);
    expect(await textOf('#problem')).toMatch(/^Line 2: /);
    await enter('X ← 5;\nPRINT CAR X;');
    expect(await textOf('#problem')).toBe('');
    expect(await run()).toMatch(/^program.l70:2:7: error: CAR needs a list/);
    expect(await rows('.cm-lintRange-error')).toEqual(['CAR']);
  });

  test('lists a macro that needs an earlier value', async () => {
    await enter('N ← 5; MACRO M(L); N + 1; PRINT M();');
    expect(await textOf('#problem')).toBe('');
    expect(await rows('#ml .row')).toContain('(FETCH (CONSTANT 6))');
  });

  test("compiles deep nesting on a worker's small stack", async () => {
    await enter(`PRINT ${'('.repeat(300)}1${')'.repeat(300)};`);
    expect(await run()).toBe('1\n');
  });

  test('steps on and back, showing the accumulators', async () => {
    await enter("EXPR SECOND(L); CAR CDR L;\nPRINT SECOND('(A B C));");
    await page.keyboard.press('F8');
    await status(/^Step 1, in the top level, line 2$/);
    await page.keyboard.press('F9');
    await status(/in SECOND, line 1$/);
    expect((await rows('#accumulators .value'))[1]).toBe('(A B C)');
    await page.keyboard.press('Shift+F8');
    expect(await textOf('#next')).toMatch(/PUSHJ .* ; SECOND$/);
    for (let i = 0; i < 3; i++) await page.keyboard.press('F9');
    await status(/^Finished$/);
    expect(await textOf('#output')).toBe('B\n');
  });

  test('stops a program that never ends, keeping what it printed', async () => {
    await enter('PRINT 1; WHILE T DO NIL;');
    await page.click('#run');
    await page.locator('#output', { hasText: '1' }).waitFor();
    await page.click('#stop');
    await status(/^Stopped$/);
    expect(await textOf('#instructions')).not.toBe('0');
  });

  test('stays usable under endless output', async () => {
    await enter('WHILE T DO PRINT 1234567890;');
    await page.click('#run');
    await page.locator('#output', { hasText: 'earlier output is left out' }).waitFor();
    await page.click('#stop');
    await status(/^Stopped$/);
    expect((await textOf('#output')).length).toBeLessThan(60_000);
  });

  test('keeps markup as text, and the source in the link', async () => {
    const markup = '<img src=x> → <b>é</b>';
    await enter(`PRINTSTR "${markup}";`);
    await page.reload();
    await compiled();
    expect(await run()).toBe(`${markup}\n`);
    expect(await page.locator('main img[src]').count()).toBe(0);
    await page.goto(`${url}#source=AAAA`);
    await status(/damaged/);
    expect(await textOf('.cm-content')).toContain(markup);
  });

  test('has the examples in a menu', async () => {
    await page.selectOption('#examples', 'extend.l70');
    await compiled();
    expect(await run()).toBe(readFileSync(`${root}/test/examples/extend.txt`, 'utf8'));
  });

  test('fits a narrow screen', async () => {
    await page.setViewportSize({ width: 360, height: 740 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test('has asked nothing of the network, and logged no error', () => {
    expect(mishaps).toEqual([]);
  });
});
