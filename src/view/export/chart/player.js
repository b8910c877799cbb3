// Plays a chart. Step 0 has only the lanes, and each later one adds a row.

const steps = [
  { caption: ["Press → or Next to play it, one message at a time."], proof: null },
  ...JSON.parse(byId("steps").textContent),
];
const picture = document.querySelector("#chart svg"), rows = [...picture.querySelectorAll(".row")];
const lastStep = steps.length - 1;
const LEGENDS = {
  chart: steps.some((step) => step.proof)
    ? "A dashed arrow is only forwarded, and a double one is forged. Click either, or press D, for its derivation."
    : "Every message passes through the intruder.",
  proof: "Click a rule to fold its premises. “…” is the left side of the sequent below. D or Esc goes back to the chart.",
};
let current = 0, showsProof = false;

// A sequent has no more to show here than it does in the tree.
function choose() {}

// What the derivation takes from Γ, and then the names that are in sight.
function showNotes(used) {
  const item = (lead, text) => element("span", "member", element("span", "reference", lead), text);
  const member = ([label, number]) => {
    const position = /^\u0001(\d+)\u0001$/.exec(data.terms[number])?.[1];
    const [name, value] = data.names[position] ?? [];
    if (label === null || name !== `@${label}`) return item(label === null ? "" : `@${label} `, term(number, used));
    defined.add(+position);
    return item(`${name} `, named(value, used));
  };
  const defined = new Set(), items = steps[current].proof.uses.slice(0, MOST_LISTED).map(member);
  if (items.length) items.unshift(element("b", "member", "From Γ it uses"));
  for (const position of used) {
    if (items.length > 2 * MOST_LISTED) break;
    const [name, value] = data.names[position];
    if (!defined.has(position)) items.push(item(`${name} = `, named(value, used)));
  }
  byId("detail").replaceChildren(...items);
  const inSight = byId("tree").textContent + byId("detail").textContent;
  for (const [short, whole] of data.words) if (inSight.includes(short)) byId("detail").append(item(`${short} = `, whole));
}

// Draws the derivation as large as it fits, and gives the size of its type.
function draw() {
  showNotes(arrange(panels, { direction: "above", room: Infinity }).used);
  const best = bestArrangement(panels);
  showNotes(arrange(panels, { ...best, scale: Math.max(best.scale, SMALLEST) }).used);
  return best.scale;
}

// The picture grows to fill the window. It shrinks only as far as it can be read, and then scrolls.
function fitPicture() {
  const { width, height } = picture.viewBox.baseVal, frame = byId("chart");
  const across = (frame.offsetWidth - 20) / width, down = (frame.offsetHeight - 4) / height;
  const scale = Math.max(Math.min(READABLE, Math.max(across, READABLE / 1.5)), Math.min(across, Math.max(down, 1), LARGEST));
  Object.assign(picture.style, { width: `${width * scale}px`, height: `${height * scale}px` });
  const latest = current === lastStep ? picture.querySelector(".ending") : rows[current - 1];
  if (latest) latest.scrollIntoView({ block: "nearest", inline: "nearest" });
  else frame.scrollTo(0, 0);
}

function show(index, wantsProof) {
  current = Math.max(0, Math.min(index, lastStep));
  const { caption: [heading, ...notes], proof } = steps[current];
  showsProof = Boolean(wantsProof && proof);
  byId("caption").replaceChildren(element("h2", "", heading), ...notes.map((note) => element("p", "", note)));
  byId("counter").textContent = `${current} / ${lastStep}`;
  byId("first").disabled = byId("back").disabled = current === 0;
  byId("last").disabled = byId("forward").disabled = current === lastStep;
  byId("why").disabled = !proof;
  byId("why").setAttribute("aria-pressed", showsProof);
  byId("legend").textContent = LEGENDS[showsProof ? "proof" : "chart"];
  byId("chart").hidden = showsProof;
  byId("canvas").hidden = byId("detail").hidden = !showsProof;
  rows.forEach((row, at) => {
    row.classList.toggle("ahead", at >= current);
    row.classList.toggle("current", at + 1 === current);
  });
  picture.querySelector(".ending").classList.toggle("ahead", current < lastStep);
  if (showsProof) present([{ rows: proof.rows, path: [] }]);
  else fitPicture();
}

const moves = {
  first: () => show(0), back: () => show(current - 1), forward: () => show(current + 1), last: () => show(lastStep),
  why: () => show(current, !showsProof), close: () => show(current),
};
const keys = {
  Home: "first", ArrowLeft: "back", PageUp: "back", ArrowRight: "forward", PageDown: "forward", End: "last",
  d: "why", D: "why", Escape: "close",
};
for (const [id, move] of Object.entries(moves)) byId(id)?.addEventListener("click", move);
rows.forEach((row, at) => row.addEventListener("click", () => show(at + 1, true)));
document.addEventListener("keydown", (event) => {
  if (!(event.key in keys) || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  moves[keys[event.key]]();
});
window.addEventListener("resize", () => show(current, showsProof));
document.title = byId("title").textContent = data.title;
show(Number(location.hash.slice(1)) || 0);
