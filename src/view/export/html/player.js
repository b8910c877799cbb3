// The slides, the keys, and the notes under the picture.

const lastSlide = data.slides.length - 1;
let current = 0, showsWhole = false, shownNames = new Set();

function choose(sequent, step) {
  const wasChosen = sequent.classList.contains("chosen");
  document.querySelector(".chosen")?.classList.remove("chosen");
  sequent.classList.toggle("chosen", !wasChosen);
  showNotes(wasChosen ? null : step);
}

const isComparing = () => data.slides[current].sides !== null && !showsWhole;

// The full sequent of a step, or with none what Γ is; and then the names that are in sight.
function showNotes(step) {
  const used = new Set(shownNames), defined = new Set();
  const item = (lead, ...text) => element("span", "member", element("span", "reference", `${lead} `), ...text);
  // A member that goes by a name is defined where it is listed.
  const member = ([reference, number]) => {
    const position = /^\u0001(\d+)\u0001$/.exec(data.terms[number])?.[1];
    if (position === undefined) return item(reference, term(number, used));
    const [name, value] = data.names[position];
    defined.add(+position);
    return item(reference, name === reference ? "" : `${name} = `, named(value, used));
  };
  const site = isComparing() ? data.slides[current].adds : [];
  const items = [];
  if (step || !isComparing()) {
    const added = step ? [...site, ...inherited(step, MOST_LISTED), ...step.adds] : [];
    const members = data.gamma.concat(added.map((number) => ["+", number]));
    if (!step) items.push(element("b", "member", members.length ? "Γ is" : "Γ is empty"));
    if (members.length > MOST_LISTED) items.push(item("", "earlier members, and"));
    items.push(...members.slice(-MOST_LISTED).map(member));
    if (step) items.push(item("⊢", element("b", "", term(step.goal, used))));
  } else if (site.length) {
    const latest = site.slice(-MOST_ADDS).map((number) => term(number, used));
    items.push(element("span", "member", element("b", "", "Here Γ also has "), site.length > MOST_ADDS ? "…, " : "", latest.join(", ")));
  }
  const definitions = [];
  for (const position of used) {
    if (definitions.length === MOST_LISTED) break;
    const [name, value] = data.names[position];
    if (!defined.has(position)) definitions.push(item(`${name} =`, named(value, used)));
  }
  // A long Γ would push the names out of sight.
  byId("detail").replaceChildren(...(items.length > MOST_ADDS ? [...definitions, ...items] : [...items, ...definitions]));
  const inSight = byId("tree").textContent + byId("detail").textContent;
  for (const [short, whole] of data.words) if (inSight.includes(short)) byId("detail").append(item(`${short} =`, whole));
}

// Draws the panels as large as they fit, and gives the size of their type.
function draw() {
  const slide = data.slides[current];
  const captioned = (style) => {
    shownNames = style.used;
    const text = lastSlide > 0 && current === 0 ? ["Press → or Next to take it to normal form, one reduction at a time."] : slide.text;
    byId("caption").replaceChildren(prose("h2", slide.title, shownNames), ...text.map((line) => prose("p", line, shownNames)));
    showNotes(null);
    return style;
  };
  // The caption and the notes take their room first.
  captioned(arrange(panels, { direction: "above", room: Infinity }));
  const best = bestArrangement(panels);
  const style = captioned(arrange(panels, { ...best, scale: Math.max(best.scale, SMALLEST) }));
  byId("elided").hidden = !style.isElided;
  byId("marked").hidden = !document.querySelector("#tree .changed");
  byId("kept").hidden = !document.querySelector("#tree .kept");
  byId("parts").hidden = !style.partCount;
  return best.scale;
}

function show(index) {
  current = Math.max(0, Math.min(index, lastSlide));
  const slide = data.slides[current];
  byId("status").textContent = slide.status;
  byId("counter").textContent = `${current} / ${lastSlide}`;
  byId("first").disabled = byId("back").disabled = current === 0;
  byId("last").disabled = byId("forward").disabled = current === lastSlide;
  byId("whole").disabled = slide.sides === null;
  byId("whole").setAttribute("aria-pressed", showsWhole);
  if (!isComparing()) return void present([{ rows: slide.whole, path: slide.site }]);
  const kind = slide.is_trivial ? "trivial" : "";
  const sides = slide.sides.map((rows, side) => ({ heading: side ? "After" : "Before", kind, rows, path: [] }));
  // Trivial cuts are all over a derivation. Without them it is just what is not marked, so one picture can do.
  if (!present(sides) && slide.is_trivial) present([{ ...sides[0], heading: null }]);
}

const moves = {
  first: () => 0, back: () => current - 1, forward: () => current + 1, last: () => lastSlide,
  whole: () => ((showsWhole = !showsWhole), current),
};
const keys = { Home: "first", ArrowLeft: "back", PageUp: "back", ArrowRight: "forward", PageDown: "forward", End: "last", w: "whole" };
for (const [id, target] of Object.entries(moves)) byId(id).addEventListener("click", () => show(target()));
document.addEventListener("keydown", (event) => {
  if (!(event.key in keys) || event.altKey || event.ctrlKey || event.metaKey || lastSlide === 0) return;
  event.preventDefault();
  show(moves[keys[event.key]]());
});
window.addEventListener("resize", () => show(current));
document.title = byId("title").textContent = data.title;
byId("player").hidden = byId("caption").hidden = lastSlide === 0;
show(Number(location.hash.slice(1)) || 0);
