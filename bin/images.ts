// `lisp70 build`, and `lisp70 run` for a saved image or plain LAP.

import { assembleBare, type Program } from '../image/bare.js';
import { buildImage } from '../image/build.js';
import { type Image, runImage } from '../image/console.js';
import { BadImage, decodeSav, encodeSav } from '../image/sav.js';
import { formatDiagnostic, Lisp70Error } from '../runtime/index.js';
import { INTERRUPTED } from '../runtime/runner.js';
import { type Flags, readSource, reportStats, UsageError } from './common.js';
import { interrupted } from './interrupt.js';
import { isSameFile, nodeFiles } from './node-files.js';
import { standardInput } from './standard-input.js';
import { write } from './terminal.js';

const isLap = (file: string): boolean => /\.lap$/i.test(file);
const isSav = (file: string): boolean => /\.sav$/i.test(file);

export function build(files: readonly string[], flags: Flags & { output: string }): void {
  const { output } = flags;
  if (files.some((file) => isSameFile(file, output)))
    throw new UsageError(`the image would replace its own source, ${output}`);
  if (files.some(isSav)) throw new UsageError(`${files.find(isSav)} is an image already`);
  if (!isSav(output)) throw new UsageError(`an image's name must end in .sav, and ${output} does not`);
  reporting(() => {
    const bytes = encodeSav(files.some(isLap) ? assembled(only(files)) : compiled(files, flags));
    try {
      nodeFiles.write(output, bytes);
    } catch (error) {
      throw new UsageError(`cannot write ${output}: ${(error as Error).message}`);
    }
  });
}

export function runAlone(files: readonly string[], flags: Flags): void {
  const file = only(files);
  reporting(() => {
    const program = isLap(file) ? assembled(file) : undefined;
    const terminal = {
      output: (text: string) => write(1, text),
      report: (text: string) => write(2, text),
      input: standardInput(),
      interrupted,
    };
    const { failed, trouble, cpu } = runImage(program ?? saved(file), terminal, flags);
    if (trouble !== undefined) {
      const explained = program?.explain(trouble.message, trouble.address, (address) => cpu.read(address));
      write(2, `${explained?.message ?? `${file}: error: ${trouble.message}`}\n`);
    }
    if (failed) process.exitCode = trouble?.message === INTERRUPTED ? 130 : 1;
    reportStats(flags, cpu);
  });
}

function only(files: readonly string[]): string {
  if (files.length > 1)
    throw new UsageError('a .sav or .lap file has the machine to itself, so it must be the only file');
  return files[0];
}

function assembled(file: string): Program {
  return assembleBare(readSource(file).text, file);
}

function compiled(files: readonly string[], { optimise, engine, dialect, maxInstructions }: Flags): Image {
  const options = { optimise: optimise !== '0', engine, dialect, maxInstructions, files: nodeFiles, interrupted };
  const { image, warnings } = buildImage(files.map(readSource), options);
  for (const warning of warnings) write(2, `${formatDiagnostic(warning)}\n`);
  return image;
}

function saved(file: string): Image {
  try {
    return decodeSav(nodeFiles.read(file));
  } catch (error) {
    if (error instanceof BadImage) throw new BadImage(`cannot run ${file}: ${error.message}`);
    throw new UsageError(`cannot read ${file}: ${(error as Error).message}`);
  }
}

function reporting(action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Lisp70Error || error instanceof BadImage)) throw error;
    write(2, `${error instanceof BadImage ? 'error: ' : ''}${error.message}\n`);
    process.exitCode = 1;
  }
}
