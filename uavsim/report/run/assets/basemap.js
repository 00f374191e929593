// The site and the zones under the replay's map. See report/site/packing.py for the data.

const BASEMAP = { fontPx: 11, leastLinePx: 0.25, mostLabels: 60 };

class Basemap {
  constructor(data, map) {
    Object.assign(this, data, { map, picture: document.createElement("canvas") });
    for (const layer of [...this.layers, this.zones, this.margins]) layer.path = pathOf(layer);
    const button = byId("zoom-site");
    if (button) button.onclick = () => this.closeIn();
  }

  // On the mapped area, which may be a speck at one end of a course.
  closeIn() {
    const { map } = this;
    const [west, south, east, north] = this.mapped_m;
    const scale = Math.min(map.plot.width / (east - west), map.plot.height / (north - south));
    const zoom = clamp((map.view.zoom * scale) / map.scale, 1, map.mostZoom);
    Object.assign(map.view, { x_m: (west + east) / 2, y_m: (south + north) / 2, zoom });
    map.measure();
    map.pan(0, 0);
  }

  // The site changes only with the view, so frames reuse one picture of it.
  drawUnder() {
    const { map, picture } = this;
    const { width, height } = map.canvas;
    if (!width || !height) return;
    const view = [width, height, map.view.x_m, map.view.y_m, map.scale].join();
    if (view !== this.pictured) {
      this.pictured = view;
      Object.assign(picture, { width, height });
      this.paint(picture.getContext("2d"));
    }
    map.ctx.drawImage(picture, 0, 0, width / devicePixelRatio, height / devicePixelRatio);
  }

  // The room that its names take, which other labels must keep off.
  labelBoxes() {
    const half = 0.6 * BASEMAP.fontPx;
    const around = ([x, y]) => new DOMRect(x - half, y - half, 2 * half, 2 * half);
    return (this.labelPoints ?? []).map(around);
  }

  // Outlines and names of zones, which a crowd would otherwise hide.
  drawOver() {
    const { map, zones, margins } = this;
    map.stroke(this.onScreen(zones), zones.colour, 1.5);
    map.stroke(this.onScreen(margins), zones.colour, 1, [5, 3]);
    this.write(map.ctx, this.shownZones ?? []);
  }

  onScreen(layer) {
    const { map } = this;
    const path = new Path2D();
    path.addPath(layer.path, new DOMMatrix([map.scale, 0, 0, -map.scale, map.x(0), map.y(0)]));
    return path;
  }

  paint(ctx) {
    const { map, zones } = this;
    ctx.scale(devicePixelRatio, devicePixelRatio);
    ctx.lineCap = ctx.lineJoin = "round";
    for (const layer of this.layers) {
      ctx.fillStyle = ctx.strokeStyle = layer.colour;
      ctx.lineWidth = layer.width_m * map.scale;
      if (!layer.width_m) ctx.fill(this.onScreen(layer));
      else if (layer.width_m * map.scale > BASEMAP.leastLinePx) ctx.stroke(this.onScreen(layer));
    }
    Object.assign(ctx, this.zone_fill);
    ctx.fill(this.onScreen(zones));
    Object.assign(ctx, { globalAlpha: 1, font: MAP.font.replace("12", BASEMAP.fontPx) });
    const taken = (this.labelPoints = []);
    this.shownZones = this.fitting(ctx, this.zone_labels, taken, 0.8 * BASEMAP.fontPx);
    this.write(ctx, this.fitting(ctx, this.labels, taken, 0));
  }

  // Those that suit the scale, lie in view and cover no earlier one. `taken` holds their points.
  fitting(ctx, labels, taken, liftPx) {
    const { map } = this;
    const { fontPx, mostLabels } = BASEMAP;
    const kept = new Map();
    for (const label of labels) {
      const size = label.size_m * map.scale;
      const [x, y] = [map.x(label.x_m), map.y(label.y_m) - liftPx];
      if (size < 4 * fontPx || !map.inside([x, y]) || kept.has(label.text)) continue;
      const length = ctx.measureText(label.text).width;
      const angle = (-label.angle_deg * Math.PI) / 180;
      const steps = Math.ceil(length / fontPx) || 1;
      const points = Array.from({ length: steps + 1 }, (_, step) => {
        const along = length * (step / steps - 0.5);
        return [x + along * Math.cos(angle), y + along * Math.sin(angle)];
      });
      const clashes = (point) =>
        !map.inside(point) ||
        taken.some(([x, y]) => Math.hypot(x - point[0], y - point[1]) < 1.4 * fontPx);
      if (size < length / 2 || points.some(clashes)) continue;
      taken.push(...points);
      if (kept.set(label.text, { ...label, x, y, angle }).size === mostLabels) break;
    }
    return [...kept.values()];
  }

  write(ctx, labels) {
    for (const { text, x, y, angle, colour } of labels) {
      ctx.save();
      ctx.translate(x, y);
      ctx.rotate(angle);
      ctx.setLineDash([]);
      ctx.font = MAP.font.replace("12", BASEMAP.fontPx);
      Object.assign(ctx, { textAlign: "center", textBaseline: "middle" });
      Object.assign(ctx, { fillStyle: colour, strokeStyle: "white", lineWidth: 2.5 });
      ctx.strokeText(text, 0, 0);
      ctx.fillText(text, 0, 0);
      ctx.restore();
    }
  }
}

function pathOf({ xy_m, starts }) {
  const path = new Path2D();
  for (let line = 0; line + 1 < starts.length; line++) {
    for (let i = starts[line]; i < starts[line + 1]; i++) {
      path[i === starts[line] ? "moveTo" : "lineTo"](xy_m[2 * i], xy_m[2 * i + 1]);
    }
  }
  return path;
}
