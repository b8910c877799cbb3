// Terms, steps, and the elements that show them.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
// A sequent that adds more to Γ than this is never written out.
const MOST_ADDS = 24;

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

// A term's text, with its named parts by name. The positions of those names go into `used`.
function named(text, used) {
  return text.split("\u0001").map((piece, at) => (at % 2 ? (used?.add(+piece), data.names[piece][0]) : piece)).join("");
}

const term = (number, used) => named(data.terms[number], used);

// Prose in which code stands between backticks.
function prose(tag, text, used) {
  const code = (piece) => piece.replace(/\u0002(\d+)\u0002/g, (_, number) => term(number, used));
  return element(tag, "", ...text.split("`").map((piece, at) => (at % 2 ? element("code", "", code(piece)) : piece)));
}

// The steps of a derivation, conclusion first. `inherits` is the nearest step below that adds to Γ.
function readSteps(rows) {
  const steps = rows.map(([parent, label, kind, goal, adds, context]) => (
    { parent, label, kind, goal, adds, context, premises: [], size: 1, isFolded: false }));
  for (const step of steps) {
    step.parent = step.parent === null ? null : steps[step.parent];
    step.parent?.premises.push(step);
    step.inherits = step.parent?.adds.length ? step.parent : step.parent?.inherits;
  }
  for (let at = steps.length - 1; at > 0; at--) steps[at].parent.size += steps[at].size;
  return steps;
}

// What a step's left side has from the steps below, oldest first. It stops soon after `most`.
function inherited(step, most) {
  const terms = [];
  for (let on = step.inherits; on && terms.length <= most; on = on.inherits) terms.unshift(...on.adds);
  return terms;
}

// The inherited terms that a sequent shows in `room` characters, or null if `…` must stand for them.
function carried(step, room) {
  const terms = inherited(step, MOST_ADDS);
  const width = terms.reduce((sum, number) => sum + term(number).length + 2, 0);
  return terms.length <= MOST_ADDS && width <= room ? terms : null;
}

function ruleName(step) {
  const parts = /^(p|e|sign_|blind_)([LR]\d?)(.*)$/.exec(step.label);
  const name = parts ? [parts[1].replace("_", ""), element("sub", "", parts[2]), parts[3]] : [step.label];
  return step.kind === "changed" ? [...name, "*"] : name;
}

// A context may take several lines, but a hole stays on one.
function drawContext(text) {
  return element("span", "context", ...text.split(/(\[[^\]]*\])/).map((piece, at) => (at % 2 ? element("span", "term", piece) : piece)));
}

function drawSequent(step, style) {
  const below = carried(step, style.room);
  style.isElided ||= !below;
  // A long sequent may take several lines, but a term stays on one.
  const members = [...(below ?? []), ...step.adds].flatMap((number, at) => [
    at ? ", " : ",\u00a0", element("span", at < (below?.length ?? 0) ? "term" : "term added", term(number, style.used))]);
  const text = element("span", "text", below ? "Γ" : "…", ...members, " ", element("span", "term", `⊢ ${term(step.goal, style.used)}`));
  return button("sequent", (event) => choose(event.currentTarget, step), text);
}

// `style.parts` names the steps that start a tree of their own. This recurses as deep as the tree is unfolded.
function drawStep(step, style, isRoot) {
  const stub = step.kind === "kept" ? step.label : !isRoot && style.parts.get(step);
  if (stub) return element("div", `step stub ${step.kind}`, element("div", "premises", stub), drawSequent(step, style));
  const above = step.context !== null ? [drawContext(term(step.context, style.used))]
    : step.isFolded && step.size > 1 ? [button("fold", () => toggle(step), `+ ${step.size - 1} more`)]
    : step.premises.map((premise) => drawStep(premise, style, false));
  return element("div", `step ${step.kind}`,
    element("div", "premises", ...above), drawSequent(step, style), button("label", () => toggle(step), ...ruleName(step)));
}
