// The package's `lisp70/workbench` entry point.

export {
  type Explained,
  type Explanation,
  explainCall,
  explainStatements,
  formatExplanation,
  type Step,
} from './explain.js';
export { formatProfile, type Profile, Profiler } from './profile.js';
export { SessionFileError } from './saving/format.js';
export { Journal } from './saving/journal.js';
export { restoreSession } from './saving/restore.js';
export { type Saved, saveSession } from './saving/save.js';
