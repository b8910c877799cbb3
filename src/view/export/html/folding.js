// Folds a large derivation, so that the part in sight can be read.

// How much of a large tree is unfolded at first, and how far its view starts below a change.
const MOST_STEPS = 120, MOST_DEPTH = 40, STEPS_BELOW = 3;
const MOST_LISTED = 300;
let panels = [];

function depthAbove(step, base) {
  let depth = 0;
  for (; step && step !== base; step = step.parent) depth++;
  return step ? depth : Infinity;
}

function below(step, count) {
  while (count-- > 0 && step.parent) step = step.parent;
  return step;
}

// Unfolds about `budget` steps over `start`, the lowest first.
function unfold(start, budget) {
  const queue = [[start, 0]];
  for (const [step, depth] of queue) {
    step.isFolded = step !== start && (depth >= MOST_DEPTH || queue.length + step.premises.length > budget);
    if (!step.isFolded) for (const premise of step.premises) queue.push([premise, depth + 1]);
  }
}

// Starts a panel's view at `root`, with the way up to `top` unfolded.
function lookFrom(panel, root, top) {
  panel.root = root;
  for (let step = top; step !== root; step = step.parent) step.parent.isFolded = false;
  const down = () => {
    const lower = below(root, MOST_DEPTH / 4);
    for (let step = root; step !== lower; step = step.parent) {
      for (const sibling of step.parent.premises) if (sibling !== step) sibling.isFolded = true;
    }
    lookFrom(panel, lower, root);
    draw();
  };
  panel.footer = root.parent && button("down", down, "↓ towards the conclusion");
}

function toggle(step) {
  const panel = panels.find((each) => depthAbove(step, each.root) < Infinity);
  if (step.isFolded) unfold(step, 15);
  else step.isFolded = true;
  if (depthAbove(step, panel.root) > MOST_DEPTH) lookFrom(panel, below(step, STEPS_BELOW), step);
  draw();
}

// Shows all of each derivation if that can be read, and otherwise less and less around its focus.
// It says whether all is shown, in type that can be read from afar.
function present(derivations) {
  panels = derivations.map(({ rows, path, ...panel }) => {
    const steps = readSteps(rows), focus = path.reduce((step, premise) => step.premises[premise], steps[0]);
    return { ...panel, steps, focus };
  });
  const size = Math.max(...panels.map((panel) => panel.steps.length));
  for (let budget = Math.min(size, MOST_STEPS); ; budget = Math.floor(budget * 0.6)) {
    for (const panel of panels) {
      const isWhole = panel.steps.length <= budget && depthAbove(panel.focus, panel.steps[0]) < MOST_DEPTH;
      for (const step of panel.steps) step.isFolded = true;
      unfold(isWhole ? panel.steps[0] : panel.focus, budget);
      lookFrom(panel, isWhole ? panel.steps[0] : below(panel.focus, STEPS_BELOW), panel.focus);
    }
    const scale = draw();
    if (scale >= (budget === size ? SMALLEST : READABLE) || budget <= 8) return budget === size && scale >= 0.9 * READABLE;
  }
}
