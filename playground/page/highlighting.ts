// Colours for the editor. It knows only tokens, since a program can change the grammar.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { tags } from '@lezer/highlight';

interface State {
  /** What ends the comment or string that is open. */
  closer: string;
}

const NAME = /^(?:[\p{L}_]|\?.)(?:[\p{L}\p{N}_]|\?.)*/u;
const RESERVED: ReadonlySet<string> = new Set(KEYWORDS);

function rest(stream: StringStream, state: State, closer: string): string {
  const closed = stream.skipTo(closer);
  if (closed) stream.next();
  else stream.skipToEnd();
  state.closer = closed ? '' : closer;
  return closer === '"' ? 'string' : 'comment';
}

function token(stream: StringStream, state: State): string | null {
  if (state.closer !== '') return rest(stream, state, state.closer);
  if (stream.eatSpace()) return null;
  if (stream.eat(/["%]/)) return rest(stream, state, stream.current());
  if (stream.match(/^\d+(?:Q|(?:\.\d+)?(?:E[+-]?\d+)?)/i)) return 'number';
  if (stream.match(/^(?:→→?|↔|->>?|<->)/)) return 'keyword';
  if (stream.match(/^(?:::?[\p{L}_][\p{L}\p{N}_]*|\.\.\.)/u)) return 'labelName';
  if (stream.eat("'")) return stream.match(NAME) || stream.eat(/[^\s("]/) ? 'atom' : null;
  if (!stream.match(NAME)) return stream.next() ? 'operator' : null;
  const name = stream.current().toUpperCase();
  if (name === 'COMMENT' && !/[),>]/.test(stream.peek() ?? '')) return rest(stream, state, ';');
  return name === 'NIL' || name === 'T' ? 'atom' : RESERVED.has(name) ? 'keyword' : null;
}

export const highlighting: Extension = [
  StreamLanguage.define<State>({
    startState: () => ({ closer: '' }),
    token,
    languageData: { commentTokens: { block: { open: '%', close: '%' } } },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.keyword, class: 'keyword' },
      { tag: tags.comment, class: 'comment' },
      { tag: tags.labelName, class: 'variable' },
      { tag: [tags.string, tags.number, tags.atom], class: 'constant' },
    ]),
  ),
];
