// Files as people save them.

import { describe, expect, test } from 'vitest';
import { decode } from '../sexpr/decode.js';
import { run } from './support.js';

const PROGRAMS = {
  'test.l70': '% naïve %\nCAFÉ := "déjà\nvu";\nPRINTSTR café;\n',
  'test.lsp': '; naïve\n(SETQ CAFÉ "déjà\nvu")\n(PRINTSTR café)\n',
};

const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
const SAVED = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'UTF-32': (text) => utf32(`\ufeff${text}`),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  tabs: (text) => Buffer.from(text.replaceAll(' ', '\t')),
  'form feeds': (text) => Buffer.from(`\f${text}\f`),
  'no-break spaces': (text) => Buffer.from(text.replaceAll(' ', '\xa0')),
  'a closing Ctrl-Z': (text) => Buffer.from(`${text}\x1a`),
  'a #! line': (text) => Buffer.from(`#!/usr/bin/env lisp70\n${text}`),
  'a name with a combining accent': (text) => Buffer.from(text.replace('café', 'cafe\u0301')),
  'curly quotes': (text) => Buffer.from(text.replace('"', '“').replace('"', '”')),
  'curly quotes from Windows': (text) => Buffer.from(text.replace('"', '\x93').replace('"', '\x94'), 'latin1'),
};

describe.each(Object.entries(PROGRAMS))('%s', (name, program) => {
  test.each(Object.entries(SAVED))('%s', (_how, save) => {
    const { output, error } = run(decode(save(program)), {}, name);
    expect({ output, error }).toEqual({ output: 'déjà\nvu\n', error: '' });
  });

  test.each([
    ['\u200b', 'there is a zero-width space (U+200B) here; delete it'],
    ['\xad', 'there is a soft hyphen (U+00AD) here; delete it'],
    ['\x1a', 'there is a Ctrl-Z (U+001A) here; delete it'],
    ['\x18', 'there is a control character (U+0018) here; SAIL files need --dialect stanford'],
  ])('an invisible character is named: %j', (character, message) => {
    expect(run(`(AB${character}C)`, {}, name).error.split('\n')[0]).toBe(`${name}:1:4: error: ${message}`);
  });

  test('a stray byte among UTF-8 is not guessed at', () => {
    const text = decode(Buffer.concat([Buffer.from('("é'), Buffer.of(0xe9), Buffer.from('")')]));
    expect(run(text, {}, name).error.split('\n')[0]).toBe(
      `${name}:1:4: error: there is a byte here that is no character (U+FFFD); save the file as UTF-8`,
    );
  });
});

test('typeset S-expressions', () => {
  expect(run('(PRINT (CONS −1 ’(A …)))', {}, 'test.lsp').output).toBe(
    run("(PRINT (CONS -1 '(A ...)))", {}, 'a.lsp').output,
  );
});

test('lines are counted alike however they end', () => {
  const errors = ['\n', '\r\n', '\r'].map((end) => run(`#!x${end}1;${end}\t2 3;`).error);
  expect(errors).toEqual(new Array(3).fill('test.l70:3:4: error: expected ";", but found 3\n  \t2 3;\n  \t  ^'));
});
