"use strict";
// Unpacks the page's data, draws the charts and ties the merit order to the chosen time.

const byId = (id) => document.getElementById(id);
const DAY = 86400000;
const milliseconds = (time) => Date.parse(`${time.replace(" ", "T")}${time.length > 10 ? "" : "T00:00"}Z`);
const stamp = (ms) => new Date(ms).toISOString().slice(0, 16).replace("T", " ");
const touch = matchMedia("(pointer: coarse)").matches;
const CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
  toImageButtonOptions: { scale: 2 },
};

// The reverse of packing.py.
async function unpack(content) {
  const compressed = Uint8Array.from(atob(content.block), (letter) => letter.charCodeAt(0));
  const stream = new Blob([compressed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const arrays = new Map();
  const array = ([start, length, scale]) => {
    let sum = 0;
    return Array.from({ length }, (_, at) => {
      const byte = (plane) => bytes[start + plane * length + at] << (8 * plane);
      const folded = byte(0) | byte(1) | byte(2) | byte(3);
      sum = (sum + ((folded >>> 1) ^ -(folded & 1))) | 0;
      return sum === -(2 ** 31) ? null : scale ? sum / scale : stamp(sum * 60000);
    });
  };
  const walk = (value) => {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map(walk);
    if (!value.packed) return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, walk(v)]));
    const key = value.packed.join();
    if (!arrays.has(key)) arrays.set(key, array(value.packed));
    return arrays.get(key);
  };
  return walk(content);
}

// Names arrive escaped for plotly.
const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#37;": "%", "&#36;": "$" };
const plain = (name) => name.replace(/&(lt|gt|amp|#37|#36);/g, (entity) => ENTITIES[entity]);

function swatch(colour, stroke) {
  const mark = document.createElement("i");
  mark.className = stroke ? "swatch stroke" : "swatch";
  mark.style.background = colour;
  return mark;
}

// A legend in the page's own flow wraps on a phone, where plotly's would squeeze the chart.
function drawLegend(chart) {
  const named = chart.data.filter((trace) => trace.name && trace.showlegend !== false);
  const buttons = named.map((trace) => {
    const button = document.createElement("button");
    const stroke = trace.mode?.includes("lines") && !trace.fill;
    button.append(swatch(trace.fillcolor ?? trace.line?.color ?? trace.marker.color, stroke), plain(trace.name));
    button.setAttribute("aria-pressed", trace.visible !== "legendonly");
    button.onclick = async () => {
      const show = button.getAttribute("aria-pressed") === "false";
      const alike = (other) => other === trace || (trace.legendgroup && other.legendgroup === trace.legendgroup);
      button.setAttribute("aria-pressed", show);
      const positions = chart.data.flatMap((other, at) => (alike(other) ? [at] : []));
      await Plotly.restyle(chart, { visible: show || "legendonly" }, positions);
      chart.dispatchEvent(new Event("toggled"));
    };
    return button;
  });
  chart.nextElementSibling.replaceChildren(...(buttons.length > 1 ? buttons : []));
}

async function draw(name, { data, layout }, synthetic) {
  const chart = byId(`chart-${name}`);
  const label = { text: "synthetic", xref: "paper", yref: "paper", x: 1, y: 1, yanchor: "bottom", borderpad: 0, showarrow: false };
  layout.annotations = [...(layout.annotations ?? []), ...(synthetic ? [label] : [])];
  // On a touch screen a drag must scroll the page.
  await Plotly.react(chart, data, { ...layout, showlegend: false, dragmode: touch ? false : "zoom" }, CONFIG);
  drawLegend(chart);
  return chart;
}

function describeStep(stack, step) {
  const time = stack.time[step], offset = stack.offset[step];
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const zone = `${offset < 0 ? "-" : "+"}${two(Math.abs(offset) / 60)}:${two(Math.abs(offset) % 60)}`;
  const repeated = stack.time.indexOf(time) !== stack.time.lastIndexOf(time) ? zone : "";
  const day = new Date(milliseconds(time)).toLocaleDateString("en-GB", { dateStyle: "full", timeZone: "UTC" });
  byId("time").value = time.replace(" ", "T");
  byId("step-time").textContent = `${day}, ${time.slice(11)}${repeated}`;
  byId("step-price").textContent = stack.price[step]?.toFixed(2) ?? "Not cleared";
  byId("step-command").textContent = `mosim explain RUN --at "${time}${repeated}"`;
  const gigawatts = (megawatts) => `${(megawatts / 1000).toFixed(1)} GW`;
  const facts = [];
  if (stack.actual[step] !== null) facts.push([["Actual price"], stack.actual[step].toFixed(2)]);
  if (stack.hybrid && stack.leading[step] !== null) facts.push([["Hybrid forecast"], stack.leading[step].toFixed(2)]);
  if (stack.price[step] === null) facts.push([["The data has a gap here."], ""]);
  else {
    const setters = stack.technologies.filter((each) => each.share?.[step] > 0);
    for (const { name, colour, share } of setters.sort((a, b) => b.share[step] - a.share[step])) {
      facts.push([[swatch(colour), `${plain(name)} sets it`], `${Math.round(100 * share[step])}%`]);
    }
    facts.push([["Demand"], gigawatts(stack.demand[step] - stack.bids[step])]);
    if (stack.bids[step] > 0) facts.push([["Bids to buy"], gigawatts(stack.bids[step])]);
    facts.push([["Spare capacity"], gigawatts(stack.spare[step])]);
    if (stack.unserved[step] > 0) facts.push([["Unserved"], gigawatts(stack.unserved[step])]);
  }
  byId("step-facts").replaceChildren();
  for (const [name, value] of facts) {
    const row = byId("step-facts").insertRow();
    Object.assign(row.insertCell(), { className: "text" }).append(...name);
    row.insertCell().append(value);
  }
}

// Plotly would scale the prices to the whole period, whatever part of it is in view.
function priceRange(chart, [from, to]) {
  let low = Infinity, high = -Infinity;
  for (const trace of chart.data.filter((each) => each.visible !== "legendonly")) {
    trace.y.forEach((value, at) => {
      if (value === null || trace.x[at] < from || trace.x[at] > to) return;
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    });
  }
  const room = 0.06 * (high - low) + 1;
  return low <= high ? [low - room, high + room] : [0, 100];
}

async function linkPrices({ stack, synthetic }, figure) {
  const times = stack.time.map(milliseconds), first = times[0], last = times.at(-1);
  const around = (centre, length) => {
    const start = Math.max(first, Math.min(centre - length / 2, last - length));
    return [stamp(start), stamp(Math.min(start + length, last))];
  };
  const marker = (step) => [{
    type: "line", x0: stack.time[step], x1: stack.time[step], yref: "paper", y0: 0, y1: 1,
    line: { color: MUTED, width: 1.5, dash: "dash" },
  }];
  const opening = around(times[stack.opening], (innerWidth < 700 ? 3 : 7) * DAY);
  figure.layout.xaxis.range = opening;
  figure.layout.yaxis.range = priceRange(figure, opening);
  const chart = await draw("prices", figure, synthetic);
  const fit = () => Plotly.relayout(chart, { "yaxis.range": priceRange(chart, chart.layout.xaxis.range) });
  const view = (range) => Plotly.relayout(chart, { "xaxis.range": range, "yaxis.range": priceRange(chart, range) });
  let chosen;
  async function choose(step) {
    chosen = Math.max(0, Math.min(step, times.length - 1));
    describeStep(stack, chosen);
    await draw("merit_order", meritOrderFigure(stack, chosen), synthetic);
    const [from, to] = chart.layout.xaxis.range.map(milliseconds);
    if (times[chosen] < from || times[chosen] > to) await view(around(times[chosen], to - from));
    await Plotly.relayout(chart, { shapes: marker(chosen) });
  }
  const greatest = (score) => times.reduce(
    (best, _, at) => (stack.price[at] !== null && score(at) > score(best) ? at : best), stack.opening);
  const jumps = {
    dearest: (at) => stack.actual[at] ?? stack.leading[at],
    cheapest: (at) => -(stack.actual[at] ?? stack.leading[at]),
    miss: (at) => (stack.actual[at] === null ? -1 : Math.abs(stack.price[at] - stack.actual[at])),
  };
  for (const button of document.querySelectorAll("[data-jump]")) {
    button.hidden = button.dataset.jump === "miss" && stack.actual.every((price) => price === null);
    button.onclick = () => choose(greatest(jumps[button.dataset.jump]));
  }
  for (const button of document.querySelectorAll("[data-days]")) {
    button.onclick = () => view(around(times[chosen], button.dataset.days * DAY || last - first));
  }
  byId("spans").hidden = last - first < 4 * DAY;
  byId("earlier").onclick = () => choose(chosen - 1);
  byId("later").onclick = () => choose(chosen + 1);
  const input = byId("time");
  [input.min, input.max] = [first, last].map((time) => stamp(time).replace(" ", "T"));
  input.onchange = () => {
    // A date that is half typed lies outside the run.
    const wanted = milliseconds(input.value);
    if (!(wanted >= first && wanted <= last)) return;
    choose(times.includes(wanted) ? times.indexOf(wanted) : times.findLastIndex((time) => time <= wanted));
  };
  input.onblur = () => describeStep(stack, chosen);
  chart.on("plotly_click", ({ points }) => choose(points[0].pointIndex));
  chart.on("plotly_relayout", (change) => "xaxis.range[0]" in change && !("yaxis.range[0]" in change) && fit());
  chart.addEventListener("toggled", fit);
  await choose(stack.opening);
}

(async () => {
  const content = await unpack(JSON.parse(byId("content").textContent));
  for (const figure of content.charts) {
    // On a phone the steps' names would overlap, and the table below has them.
    if (figure.name === "selection" && innerWidth < 700) figure.data.at(-1).mode = "lines+markers";
    if (figure.name === "prices") await linkPrices(content, figure);
    else await draw(figure.name, figure, content.synthetic);
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "all";
})();
