// Colour, for a terminal only, and not if NO_COLOR is set.

import { isatty } from 'node:tty';
import { PLAIN, type Style } from '../workbench/style.js';

const painted =
  (code: number) =>
  (text: string): string =>
    `\x1b[${code}m${text}\x1b[0m`;

const COLOURED: Style = { strong: painted(1), faint: painted(2), accent: painted(36), note: painted(33) };

export function styleOf(descriptor: 1 | 2): Style {
  return isatty(descriptor) && !process.env.NO_COLOR && process.env.TERM !== 'dumb' ? COLOURED : PLAIN;
}
