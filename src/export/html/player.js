"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
// How much of a tree is unfolded at first, and how far the view starts below a change.
const MOST_STEPS = 70, MOST_DEPTH = 14, STEPS_BELOW = 3;
const SMALLEST_SCALE = 0.78, LARGEST_SCALE = 1.6, MOST_LISTED = 300;
let current = 0, steps = [], root = null;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function button(className, action, ...children) {
  const made = element("button", className, ...children);
  made.addEventListener("click", action);
  return made;
}

// Prose in which code stands between backticks.
function prose(tag, text) {
  return element(tag, "", ...text.split("`").map((piece, at) => (at % 2 ? element("code", "", piece) : piece)));
}

// A term with its long parts by name. The numbers of those names go into `used`.
function named(text, used = new Set()) {
  return text.split("\u0001").map((piece, at) => (at % 2 ? (used.add(+piece), data.abbreviations[piece][0]) : piece)).join("");
}

// A term with its names written out, for as long as it stays readable.
function expanded(text, used) {
  while (text.includes("\u0001")) {
    const longer = text.replace(/\u0001(\d+)\u0001/g, (_, number) => data.abbreviations[number][1]);
    if (longer.length > 400) break;
    text = longer;
  }
  return named(text, used);
}

function readSteps(stage) {
  steps = stage.nodes.map(([parent, label, kind, goal, adds, context]) => (
    { parent, label, kind, goal, adds, context, premises: [], size: 1, isFolded: true }));
  for (const step of steps) {
    step.parent = step.parent === null ? null : steps[step.parent];
    step.parent?.premises.push(step);
    step.isOnGamma = !step.parent || (step.parent.isOnGamma && !step.parent.adds.length);
  }
  for (let at = steps.length - 1; at > 0; at--) steps[at].parent.size += steps[at].size;
}

const follow = (path) => path.reduce((step, premise) => step.premises[premise], steps[0]);

function depthAbove(step, base) {
  let depth = 0;
  for (; step && step !== base; step = step.parent) depth++;
  return step ? depth : Infinity;
}

function below(step, count) {
  while (count-- > 0 && step.parent) step = step.parent;
  return step;
}

function unfold(start, budget) {
  const queue = [[start, 0]];
  for (const [step, depth] of queue) {
    if (step !== start && (depth >= MOST_DEPTH || queue.length + step.premises.length > budget)) continue;
    step.isFolded = false;
    for (const premise of step.premises) queue.push([premise, depth + 1]);
  }
}

// Unfolds the way from the view's root to `step`.
function reveal(step) {
  if (depthAbove(step, root) > 2 * MOST_DEPTH) return;
  for (; step !== root; step = step.parent) step.parent.isFolded = false;
}

function ruleName(step) {
  const parts = /^(p|e|sign_|blind_)([LR]\d?)(.*)$/.exec(step.label);
  const name = parts ? [parts[1].replace("_", ""), element("sub", "", parts[2]), parts[3]] : [step.label];
  return step.kind === "changed" ? [...name, "*"] : name;
}

function drawStep(step) {
  const toggle = () => {
    if (!step.isFolded) step.isFolded = true;
    else unfold(step, 15);
    if (depthAbove(step, root) > 2 * MOST_DEPTH) root = below(step, STEPS_BELOW);
    draw();
  };
  const above = step.context !== null ? [named(data.terms[step.context])]
    : step.isFolded && step.size > 1 ? [button("fold", toggle, `+ ${step.size - 1} more`)]
    : step.premises.map(drawStep);
  const adds = step.adds.flatMap((term) => [", ", element("span", "added", named(data.terms[term]))]);
  const sequent = button("sequent", () => choose(sequent, step), step.isOnGamma ? "Γ" : "…", ...adds, " ⊢ ", named(data.terms[step.goal]));
  return element("div", `step ${step.kind} ${step.isNext ? "next" : ""}`,
    element("div", "premises", ...above), sequent, button("label", toggle, ...ruleName(step)));
}

// Scales the tree to the window, and says whether it fits at a size that can be read from afar.
function draw() {
  const tree = byId("tree"), canvas = byId("canvas");
  tree.replaceChildren(drawStep(root));
  if (root.parent) {
    const down = () => {
      const top = root;
      root = below(root, MOST_DEPTH / 2);
      reveal(top);
      draw();
    };
    tree.append(element("div", "", button("down", down, "↓ towards the conclusion")));
  }
  tree.style.fontSize = "1rem";
  const fit = 0.94 * Math.min(canvas.clientWidth / tree.offsetWidth, canvas.clientHeight / tree.offsetHeight);
  tree.style.fontSize = `${Math.max(SMALLEST_SCALE, Math.min(fit, LARGEST_SCALE))}rem`;
  return fit >= SMALLEST_SCALE;
}

function choose(sequent, step) {
  const wasChosen = sequent.classList.contains("chosen");
  document.querySelector(".chosen")?.classList.remove("chosen");
  sequent.classList.toggle("chosen", !wasChosen);
  showDetail(wasChosen ? null : step);
}

// The full sequent of a step; with none, Γ.
function showDetail(step) {
  const added = [], used = new Set();
  for (let on = step; on; on = on.parent) added.push(...on.adds.map((term) => ["+", term]).reverse());
  const members = data.gamma.concat(added.reverse());
  const item = (lead, text) => element("span", "member", element("span", "reference", lead + " "), text);
  const items = members.slice(-MOST_LISTED).map(([reference, term]) => item(reference, expanded(data.terms[term], used)));
  if (members.length > MOST_LISTED) items.unshift(item("", `${members.length - MOST_LISTED} earlier members, and`));
  if (step) items.push(item("⊢", element("b", "", expanded(data.terms[step.goal], used))));
  else items.unshift(element("b", "member", members.length ? "Γ is" : "Γ is empty"));
  const visible = (step ? [step] : steps.filter((each) => !each.parent?.isFolded).slice(0, MOST_LISTED));
  for (const each of visible) {
    for (const term of [each.goal, ...each.adds, each.context]) if (term !== null) named(data.terms[term], used);
  }
  const definitions = [];
  for (const number of used) {
    if (definitions.length === MOST_LISTED) break;
    const [name, value] = data.abbreviations[number];
    definitions.push(item(name + " =", expanded(value, used)));
  }
  byId("detail").replaceChildren(element("div", "", ...items), element("div", "", ...definitions));
}

function show(index) {
  const last = data.stages.length - 1;
  current = Math.max(0, Math.min(index, last));
  const stage = data.stages[current];
  byId("status").textContent = stage.status;
  byId("counter").textContent = `${current} / ${last}`;
  byId("first").disabled = byId("back").disabled = current === 0;
  byId("last").disabled = byId("forward").disabled = current === last;
  const text = current === 0 ? [...stage.text, "Press → or Next to reduce the marked cut."] : stage.text;
  byId("caption").replaceChildren(prose("h2", stage.title), ...text.map((line) => prose("p", line)));
  readSteps(stage);
  const next = stage.next && follow(stage.next);
  if (next) next.isNext = true;
  const focus = stage.site ? follow(stage.site) : next || steps[0];
  // A cut that just vanishes leaves no new step, so its place is always marked.
  if (stage.site) focus.kind = "changed";
  // Show the whole tree if it can be read, and otherwise less and less around the focus.
  for (let budget = MOST_STEPS, isWhole = true; ; budget = Math.floor(budget * 0.7), isWhole = false) {
    for (const step of steps) step.isFolded = true;
    const isFar = depthAbove(focus, steps[0]) > (budget > 20 ? MOST_DEPTH / 2 : STEPS_BELOW);
    root = isFar && !(isWhole && steps.length <= budget) ? below(focus, budget > 10 ? STEPS_BELOW : 1) : steps[0];
    if (isWhole) unfold(root, budget);
    unfold(focus, budget);
    reveal(focus);
    if (next && budget > 10) reveal(next);
    showDetail(null);
    if (draw() || budget <= 5) break;
  }
  (document.querySelector("#tree .changed > .sequent, #tree .next > .label"))?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

const moves = {
  first: () => 0, back: () => current - 1, forward: () => current + 1, last: () => data.stages.length - 1,
};
const keys = { Home: "first", ArrowLeft: "back", PageUp: "back", ArrowRight: "forward", PageDown: "forward", End: "last" };
for (const [id, target] of Object.entries(moves)) byId(id).addEventListener("click", () => show(target()));
document.addEventListener("keydown", (event) => {
  if (!(event.key in keys) || event.altKey || data.stages.length === 1) return;
  event.preventDefault();
  show(moves[keys[event.key]]());
});
window.addEventListener("resize", draw);
document.title = byId("title").textContent = data.title;
byId("player").hidden = byId("player-legend").hidden = data.stages.length === 1;
byId("caption").hidden = data.stages.length === 1 && !data.stages[0].text.length;
show(Number(location.hash.slice(1)) || 0);
