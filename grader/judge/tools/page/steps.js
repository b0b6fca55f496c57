// Works on the steps of one call: folds its loops, moves among them, and follows its variables.

/** @import { Mark, Note, Step } from "./heap.js" */

const MOST_TURNS_SHOWN = 5;

/** The step that a mark is about. @param {Step[]} steps @param {Mark} mark */
export function stepOfMark(steps, mark) {
  const isAnyLine = mark.line === 0 && mark.time > 0;
  return steps.findLast(({ line, time }) => (isAnyLine || line === mark.line) && time <= mark.time);
}

/** Whether a call has just returned to this step. @param {Step[]} steps @param {number} index */
function resumes(steps, index) {
  return (steps[index - 1]?.depth ?? 0) > (steps[index]?.depth ?? 0);
}

/** Where each turn of the loop that starts here begins. @param {Step[]} steps @param {number} at */
function turnsFrom(steps, at, /** @type {Set<Step | undefined>} */ marked) {
  const { site = 0, depth = 0 } = steps[at] ?? {};
  const turns = [];
  for (let index = at, step; (step = steps[index]) !== undefined && !marked.has(step); index++) {
    if (step.depth < depth || (step.depth === depth && step.site < site)) {
      break;
    }
    if (step.depth === depth && step.site === site && !resumes(steps, index)) {
      turns.push(index);
    }
  }
  return turns;
}

/** Makes one step of all but the first two turns of a long loop and its last. A marked one stays.
 * @param {Step[]} recorded @param {Mark[]} marks */
export function foldLoops(recorded, marks) {
  const steps = [...recorded];
  const marked = new Set(marks.map((mark) => stepOfMark(steps, mark)));
  for (let at = 0; at < steps.length; at++) {
    const turns = turnsFrom(steps, at, marked);
    const [from = 0, to = 0] = [turns[2], turns.at(-2)];
    const first = steps[from];
    if (turns.length > MOST_TURNS_SHOWN && first !== undefined) {
      const folded = steps.slice(from, to);
      const count = folded.reduce((sum, step) => sum + (step.turns ?? 0), turns.length - 4);
      const notes = folded.flatMap((step) => step.notes);
      steps.splice(from, to - from, { ...first, turns: count, notes, isFolded: true });
    }
  }
  return steps;
}

/** The next statement that is done, in this function or one that called it. `way` is 1 or -1.
 * @param {Step[]} steps @param {number} from @param {number} way */
export function stepOver(steps, from, way) {
  /** @param {number} index */
  const depthAt = (index) => steps[index]?.depth ?? 0;
  let index = from + way;
  while (depthAt(index) > Math.max(depthAt(from), 1) ||
    (depthAt(index) > 0 && depthAt(index + 1) > depthAt(index))) {
    index += way;
  }
  return index;
}

/** All that a statement has done up to this step, with its calls.
 * @param {Step[]} steps @param {number} index */
export function notesOfStatement(steps, index) {
  const depth = steps[index]?.depth ?? 0;
  let first = index;
  while (resumes(steps, first) || (steps[first]?.depth ?? 0) > depth) {
    first--;
  }
  return steps.slice(Math.max(first, 0), index + 1).flatMap((step) => step.notes);
}

/** The static variables, and then those of each call that is under way. @param {Step[]} steps */
export function framesAfter(steps) {
  /** @type {{ title: string, variables: Map<string, Note> }[]} */
  const frames = [{ title: "static", variables: new Map() }];
  for (const { depth, enters, notes } of steps) {
    frames.splice(enters !== undefined ? depth : depth + 1);
    if (enters !== undefined) {
      frames.push({ title: enters, variables: new Map() });
    }
    for (const note of notes.filter((one) => one.kind === "variable")) {
      frames[note.depth ?? 0]?.variables.set(note.name ?? "", note);
    }
  }
  return frames;
}
