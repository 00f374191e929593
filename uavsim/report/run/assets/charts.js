// Charts against time, as SVG drawn at the width that the screen has, so text keeps its size.

const CHART = { right: 14, bottom: 36, labelRow: 14, labelRows: 5, tickRow: 9 };

const markClass = (mark) => (mark.failure ? "failure" : mark.event ? "event" : "");

class TimeChart {
  // `named` charts carry the names of the events; the others only their lines.
  constructor(parent, chart, timeline, { named, left, height, onSeek }) {
    Object.assign(this, { chart, timeline, named, left, height, time_s: 0 });
    const figure = add(parent, "figure", { class: "chart" });
    add(figure, "h3", {}, chart.title);
    this.addLegend(add(figure, "ul", { class: "legend" }));
    this.svg = add(figure, "svg", { role: "img", "aria-label": `${chart.title} over time` });
    if (chart.note) add(figure, "p", { class: "note" }, chart.note);
    const seek = (event) => onSeek(this.timeAt(event.clientX));
    this.svg.addEventListener("click", seek);
    this.svg.addEventListener("pointermove", (event) => {
      if (event.buttons && event.pointerType === "mouse") seek(event);
    });
  }

  addLegend(legend) {
    const { series, ticks, heatmap, decimals } = this.chart;
    const entry = (kind, { colour, label }) => {
      const item = add(legend, "li");
      add(item, "i", { class: kind, style: `color: ${colour}` });
      item.append(label);
      return item;
    };
    this.readouts = series.map((one) => {
      // As wide as its widest value, so that the legend does not reflow during play.
      const widest = Math.max(0, ...one.at_frames.filter(Number.isFinite));
      const style = `min-width: ${fixed(widest, decimals).length}ch`;
      return add(entry(one.kind, one), "b", { style });
    });
    for (const row of ticks) entry("tick", row);
    if (heatmap) {
      const item = add(legend, "li", {}, `${heatmap.label}: 0`);
      const style = `background: linear-gradient(90deg, ${heatmap.scale})`;
      add(item, "i", { class: "scale", style });
      item.append("100");
    }
  }

  x(time_s) {
    return this.left + (time_s / this.timeline.end_s) * (this.right - this.left);
  }

  y(value) {
    const [low, high] = this.chart.y_range;
    return this.top + ((high - value) / (high - low)) * this.height;
  }

  timeAt(clientX) {
    const along = clientX - this.svg.getBoundingClientRect().left - this.left;
    return (along / (this.right - this.left)) * this.timeline.end_s;
  }

  line(x1, y1, x2, y2, kind) {
    return add(this.svg, "line", { x1, y1, x2, y2, class: kind });
  }

  text(words, place, anchor = "middle") {
    add(this.svg, "text", { ...place, "text-anchor": anchor }, words);
  }

  draw() {
    const width = this.svg.getBoundingClientRect().width;
    if (width === this.width || !width) return;
    this.width = width;
    this.right = width - CHART.right;
    this.svg.replaceChildren();
    const labels = this.named ? this.placeNames() : [];
    this.top = 6 + CHART.labelRow * Math.max(0, ...labels.map(({ row }) => row + 1));
    this.floor = this.top + this.height + CHART.tickRow * this.chart.ticks.length;
    this.svg.setAttribute("height", this.floor + CHART.bottom);
    this.drawAxes();
    if (this.chart.heatmap) this.drawHeatmap(this.chart.heatmap);
    // The first line is the one that matters most, so it goes on top.
    const areas = this.chart.series.filter(({ kind }) => kind === "area");
    const lines = this.chart.series.filter(({ kind }) => kind !== "area");
    for (const series of [...areas, ...lines.reverse()]) this.drawSeries(series);
    this.chart.ticks.forEach((ticks, row) => this.drawTicks(ticks, row));
    this.drawMarks(labels);
    this.cursor = this.line(0, this.top, 0, this.floor, "cursor");
    this.moveCursor();
  }

  // Each name goes in the lowest row where it fits, left of its line if the edge is near.
  placeNames() {
    const ends = Array(CHART.labelRows).fill(-Infinity);
    return this.timeline.marks.flatMap((mark) => {
      const text = add(this.svg, "text", { class: markClass(mark) }, mark.name);
      const [x, length] = [this.x(mark.time_s), text.getComputedTextLength() + 3];
      const start = x + length > this.width ? Math.max(x - length, 0) : x + 3;
      const row = ends.findIndex((end) => end + 6 < start);
      if (row < 0) {
        text.remove();
        return [];
      }
      ends[row] = start + length;
      text.setAttribute("x", start);
      return [{ text, row, x }];
    });
  }

  drawMarks(labels) {
    for (const mark of this.timeline.marks) {
      const x = this.x(mark.time_s);
      const line = this.line(x, this.top, x, this.floor, `mark ${markClass(mark)}`);
      add(line, "title", {}, mark.name);
    }
    for (const { text, row, x } of labels) {
      const y = this.top - 7 - row * CHART.labelRow;
      text.setAttribute("y", y);
      this.line(x, y - 9, x, y + (row ? 3 : 7), "axis");
    }
  }

  drawAxes() {
    const { chart, timeline } = this;
    const [low, high] = chart.y_range;
    const whole = high >= 0.5 && !chart.decimals;
    const step = Math.max(((high - low) * 20) / this.height, whole ? 1 : 0);
    for (const value of roundTicks(Math.max(low, 0), high, step)) {
      const y = this.y(value);
      this.line(this.left, y, this.right, y, "grid");
      this.text(inFull(value), { x: this.left - 4, y: y + 4 }, "end");
    }
    const end = timeline.end_s / timeline.unit_s;
    for (const value of roundTicks(0, end, (end * 42) / (this.right - this.left))) {
      const x = this.x(value * timeline.unit_s);
      this.line(x, this.floor, x, this.floor + 4, "axis");
      this.text(inFull(value), { x, y: this.floor + 16 });
    }
    this.line(this.left, this.floor, this.right, this.floor, "axis");
    const transform = `translate(12 ${this.top + this.height / 2}) rotate(-90)`;
    this.text(chart.y_label, { transform });
    this.text(timeline.label, { x: (this.left + this.right) / 2, y: this.floor + 31 });
  }

  drawHeatmap({ image, end_s }) {
    const { left, top, height } = this;
    // The last column may run past the end of the run; an inner SVG clips it.
    const clip = add(this.svg, "svg", { x: left, y: top, width: this.right - left, height });
    const width = this.x(end_s) - left;
    add(clip, "image", { href: image, preserveAspectRatio: "none", width, height });
  }

  drawSeries({ time_s, values, kind, colour }) {
    let [d, joined] = ["", false];
    values.forEach((value, i) => {
      const point = `${this.x(time_s[i]).toFixed(1)} ${this.y(value).toFixed(1)}`;
      // A stroke of no length still shows as a dot, for a sample that stands alone.
      if (!Number.isNaN(value)) d += joined ? `L${point}` : `M${point}h0`;
      joined = !Number.isNaN(value);
    });
    if (kind === "area" && values.length > 1) {
      add(this.svg, "path", { d: `${d}V${this.y(0)}H${this.x(time_s[0])}Z`, fill: colour });
      return;
    }
    add(this.svg, "path", {
      d,
      fill: "none",
      stroke: colour,
      "stroke-width": values.length === 1 ? 6 : kind === "dashed" ? 1 : 1.3,
      "stroke-dasharray": kind === "dashed" ? "4 4" : "none",
      "stroke-linecap": "round",
      "stroke-linejoin": "round",
    });
  }

  drawTicks({ time_s, colour }, row) {
    const y = this.top + this.height + 2 + row * CHART.tickRow;
    const d = Array.from(time_s, (one_s) => `M${this.x(one_s).toFixed(1)} ${y}v6`).join("");
    add(this.svg, "path", { d, stroke: colour, "stroke-width": time_s.length < 100 ? 1.5 : 0.8 });
  }

  show(frame, time_s) {
    this.time_s = time_s;
    this.chart.series.forEach((series, i) => {
      this.readouts[i].textContent = fixed(series.at_frames[frame], this.chart.decimals);
    });
    if (this.cursor) this.moveCursor();
  }

  moveCursor() {
    this.cursor.setAttribute("transform", `translate(${this.x(this.time_s)} 0)`);
  }
}
