// Two marks on the editor's lines: the step that the viewer is at, and how often each line ran.
import { RangeSet, type RangeValue, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, gutter, GutterMarker } from "@codemirror/view";

export class Count extends GutterMarker {
  constructor(private readonly count: number) {
    super();
  }

  override toDOM(): Text {
    return document.createTextNode(this.count.toLocaleString("en"));
  }
}

/** Marks that move with their lines as the student types, until they are replaced. */
function movingMarks<Mark extends RangeValue>() {
  const replace = StateEffect.define<RangeSet<Mark>>();
  const field = StateField.define<RangeSet<Mark>>({
    create: () => RangeSet.empty,
    update: (marks, { effects, changes }) =>
      effects.find((effect) => effect.is(replace))?.value ?? marks.map(changes),
  });
  return { replace, field };
}

export const currentLine = Decoration.line({ class: "current" });
export const step = movingMarks<Decoration>();
export const counts = movingMarks<GutterMarker>();

export const lineMarks = [step.field, counts.field, EditorView.decorations.from(step.field),
  gutter({ class: "counts", markers: (view) => view.state.field(counts.field) })];
