// The replay's clock, which keeps the slider, the map and the charts on the same frame.

const PLAY_FRAMES_PER_S = 6;

class Player {
  constructor(frames, onFrame) {
    Object.assign(this, { frames, onFrame, frame: 0, time_s: 0, request: null });
    this.last = frames.length - 1;
    this.anybody = frames.some(({ users }) => users);
    this.offerSpeeds();
    byId("play").disabled = !this.last;
    byId("play").addEventListener("click", () => this.toggle());
    byId("slider").addEventListener("input", (event) => this.seek(Number(event.target.value)));
    byId("slider").addEventListener("keydown", (event) => {
      if (event.key !== " ") return;
      event.preventDefault();
      this.toggle();
    });
  }

  offerSpeeds() {
    const apart_s = this.last ? this.frames[this.last].time_s / this.last : 1;
    const usual = roundStep(apart_s * PLAY_FRAMES_PER_S);
    for (const speed of [0.1, 0.25, 0.5, 1, 2, 5].map((factor) => factor * usual)) {
      add(byId("speed"), "option", { value: speed }, `${inFull(speed)}×`).selected =
        speed === usual;
    }
  }

  seek(frame) {
    this.previewing = false;
    this.time_s = this.frames[frame].time_s;
    this.show(frame);
  }

  // At time 0 the UAVs are still on the ground, so the page opens on the fullest moment instead.
  preview() {
    const most = Math.max(...this.frames.map(({ users }) => users));
    const fullest = this.frames.flatMap(({ users }, frame) => (users === most ? [frame] : []));
    this.seek(fullest[Math.floor(fullest.length / 2)]);
    this.previewing = true;
  }

  seekTime(time_s) {
    const away = this.frames.map((frame) => Math.abs(frame.time_s - time_s));
    this.seek(away.indexOf(Math.min(...away)));
  }

  show(frame) {
    const { clock, act, status, time_s } = this.frames[frame];
    this.frame = frame;
    byId("slider").value = frame;
    byId("slider").setAttribute("aria-valuetext", `${clock} ${act}`.trim());
    byId("clock").textContent = clock;
    byId("act").textContent = act;
    byId("status").textContent = status;
    this.onFrame(frame, time_s);
  }

  toggle() {
    if (this.request !== null) return this.pause();
    if (this.previewing || this.frame === this.last) this.seek(0);
    byId("play").textContent = "Pause";
    this.request = requestAnimationFrame((now_ms) => this.tick(now_ms, now_ms));
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.request = null;
    byId("play").textContent = "Play";
  }

  tick(before_ms, now_ms) {
    // Capped, so that coming back to a hidden tab does not leap ahead.
    this.time_s += (Math.min(now_ms - before_ms, 250) / 1000) * Number(byId("speed").value);
    let frame = this.frames.findLastIndex(({ time_s }) => time_s <= this.time_s);
    if (this.anybody && !this.frames[frame].users) {
      while (frame < this.last && !this.frames[frame].users) frame++;
      this.time_s = this.frames[frame].time_s;
    }
    if (frame !== this.frame) this.show(frame);
    if (frame === this.last) return this.pause();
    this.request = requestAnimationFrame((next_ms) => this.tick(now_ms, next_ms));
  }
}

function start() {
  const { replay, charts: groups, timeline } = JSON.parse(byId("data").textContent, unpack);
  byId("replay").hidden = false;
  const map = new ReplayMap(byId("map"), byId("tooltip"), replay);
  addGestures(map);
  const onSeek = (time_s) => player.seekTime(time_s);
  // One margin for all, wide enough for the longest number, keeps the time axes in line.
  const tops = Object.values(groups).flatMap((group) => group.map(({ y_range }) => y_range[1]));
  const left = 22 + 7.5 * Math.max(4, fixed(Math.max(...tops), 0).length);
  const charts = [...document.querySelectorAll("[data-group]")].flatMap((parent) =>
    groups[parent.dataset.group].map((chart, index) => {
      const height = parent.dataset.group === "course" ? 300 : chart.heatmap ? 150 : 115;
      return new TimeChart(parent, chart, timeline, { named: index === 0, left, height, onSeek });
    }),
  );
  const player = new Player(replay.frames, (frame, time_s) => {
    map.frame = frame;
    map.draw();
    for (const chart of charts) chart.show(frame, time_s);
  });
  const fit = () => [map, ...charts].forEach((part) => part.draw());
  fit();
  window.addEventListener("resize", fit);
  window.addEventListener("beforeprint", fit);
  player.preview();
}

start();
