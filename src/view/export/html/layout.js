// Fits one derivation, or two, to the window. Each arrangement is drawn and measured, and the best is kept.

// Sizes of type, as multiples of the page's own.
const LARGEST = 2, ROOMY = 1.3, COMFORTABLE = 1.1, READABLE = 0.8, SMALLEST = 0.62;
// How many characters of what a sequent inherits are written out, from all of it to none.
const ROOMS = [Infinity, 44, 20, 8, 0];
// The widths, in characters, at which a large tree is split into parts.
const PART_WIDTHS = [190, 160, 135, 115, 95, 80, 65];
const PART_HEIGHTS = [30, 8, 5];

const subscript = (number) => String(number).replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[digit]);

// Chooses the steps that start a tree of their own, from the leaves down, and gives what is left of this one.
function split(step, most, starts) {
  const sequent = (of) => [...of.adds, of.goal].reduce((sum, number) => sum + term(number).length + 2, 3);
  const premises = (step.isFolded ? [] : step.premises).map((premise) => ({ premise, ...split(premise, most, starts) }));
  const width = () => premises.reduce((sum, each) => sum + each.width + 2, 0);
  const saving = (each) => each.width - sequent(each.premise);
  for (const each of [...premises].sort((left, right) => saving(right) - saving(left))) {
    if (each.height < 2 || (width() <= most.width && each.height < most.height)) continue;
    starts.add(each.premise);
    Object.assign(each, { width: sequent(each.premise), height: 1 });
  }
  const context = step.context === null ? 0 : Math.min(term(step.context).length, 60);
  return { width: Math.max(sequent(step), width(), context) + 4, height: 1 + Math.max(0, ...premises.map((each) => each.height)) };
}

// The parts of a panel's tree with their names, conclusion first.
function partsOf(root, most, before) {
  const starts = new Set(), parts = new Map();
  if (most) split(root, most, starts);
  const visit = (step) => {
    if (starts.has(step)) parts.set(step, `Δ${subscript(before + parts.size + 1)}`);
    if (!step.isFolded) step.premises.forEach(visit);
  };
  visit(root);
  return parts;
}

// Draws the panels in one arrangement, and gives what the drawing used.
function arrange(panels, { direction, room, most, wraps, scale }) {
  const style = { room, used: new Set(), isElided: false, partCount: 0 };
  const drawn = panels.map(({ heading, kind, root, footer }) => {
    style.parts = partsOf(root, most, style.partCount);
    style.partCount += style.parts.size;
    const parts = [...style.parts].map(([step, name]) => element("div", "part", element("span", "name", `${name} =`), drawStep(step, style, true)));
    const main = element("div", "main", drawStep(root, style, true), ...(footer ? [footer] : []));
    return element("section", `panel ${kind ?? ""}`, ...(heading ? [element("h3", "", heading)] : []), element("div", "trees", main, ...parts));
  });
  const stage = byId("tree");
  stage.className = `${direction} ${most ? "flowing" : ""} ${wraps ? "wrapping" : ""}`;
  stage.style.fontSize = `${scale ?? 1}rem`;
  stage.replaceChildren(...drawn);
  return style;
}

// By how much the drawing could grow, and still be all in sight.
function slack() {
  const stage = byId("tree"), canvas = byId("canvas");
  return Math.min(canvas.clientWidth / stage.scrollWidth, canvas.clientHeight / stage.scrollHeight);
}

// The largest type at which an arrangement fits, or 0.
function largestScale(panels, arrangement) {
  arrange(panels, { ...arrangement, scale: 1 });
  if (!arrangement.most) return Math.min(0.96 * slack(), LARGEST);
  // Parts flow into lines, so their size is not in proportion to the type's.
  let [fitting, tooLarge] = [0, LARGEST];
  for (let scale = SMALLEST; tooLarge - fitting > 0.04 && tooLarge > SMALLEST; scale = (fitting + tooLarge) / 2) {
    byId("tree").style.fontSize = `${scale}rem`;
    if (slack() >= 1) fitting = scale;
    else tooLarge = scale;
  }
  return fitting;
}

// Whole trees on single lines come first, and sequents are written out unless that makes the type small.
function bestArrangement(panels) {
  const measured = (arrangement) => ({ ...arrangement, scale: largestScale(panels, arrangement) });
  const largest = (arrangements) => arrangements.map(measured).reduce((best, each) => (each.scale > best.scale ? each : best));
  const turned = (arrangement) => largest((panels.length > 1 && !arrangement.most ? ["beside", "above"] : ["above"])
    .map((direction) => ({ ...arrangement, direction })));
  let best = turned({ room: 0 });
  const consider = (other) => (best = other.scale > 1.12 * best.scale ? other : best);
  if (best.scale < ROOMY) consider(turned({ room: 0, wraps: true }));
  if (best.scale < READABLE) {
    const extents = PART_HEIGHTS.flatMap((height) => PART_WIDTHS.map((width) => ({ width, height })));
    consider(largest(extents.map((most) => ({ direction: "above", room: 0, most }))));
  }
  const enough = Math.min(COMFORTABLE, 0.97 * best.scale);
  for (const room of ROOMS) {
    const wider = turned({ ...best, room });
    if (wider.scale >= enough) return wider;
  }
  return best;
}
