/** A canvas that stays sharp, follows its size and the colour scheme, and paints at most once a frame, in CSS pixels. */
export class Surface {
  #paint;
  #pending = false;

  /** @param {HTMLCanvasElement} canvas @param {(surface: Surface) => void} paint */
  constructor(canvas, paint) {
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.#paint = paint;
    new ResizeObserver(() => this.redraw()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }

  get width() {
    return this.canvas.clientWidth;
  }

  get height() {
    return this.canvas.clientHeight;
  }

  /** @param {string} name A custom property of tiller.css, without its dashes. */
  colour(name) {
    return getComputedStyle(this.canvas).getPropertyValue(`--${name}`);
  }

  redraw() {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      if (this.width === 0 || this.height === 0) return;
      this.canvas.width = Math.round(this.width * devicePixelRatio);
      this.canvas.height = Math.round(this.height * devicePixelRatio);
      this.pen.scale(devicePixelRatio, devicePixelRatio);
      this.pen.font = "12px system-ui, sans-serif";
      this.pen.lineJoin = "round";
      this.#paint(this);
    });
  }

  /** Begins a path through these pixels, broken at each null. @param {(number[] | null)[]} pixels */
  path(pixels) {
    this.pen.beginPath();
    pixels.forEach((pixel, i) => pixel && this.pen[pixels[i - 1] ? "lineTo" : "moveTo"](pixel[0], pixel[1]));
    return this;
  }

  /** @param {number[]} centre @param {number} radius */
  circle([x, y], radius) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    return this;
  }

  /** @param {string} colour @param {number} width @param {number[]} dashes */
  stroke(colour, width = 1, dashes = []) {
    this.pen.strokeStyle = this.colour(colour);
    this.pen.lineWidth = width;
    this.pen.setLineDash(dashes);
    this.pen.stroke();
    return this;
  }

  /** @param {string} colour @param {number} opacity */
  fill(colour, opacity = 1) {
    this.pen.fillStyle = this.colour(colour);
    this.pen.globalAlpha = opacity;
    this.pen.fill();
    this.pen.globalAlpha = 1;
    return this;
  }

  /** Text that stays legible over whatever is drawn. @param {string} text @param {number[]} at Its left end. @param {string} colour */
  tag(text, [x, y], colour) {
    const width = this.pen.measureText(text).width;
    this.path([[x - 2, y - 8], [x + width + 2, y - 8], [x + width + 2, y + 7], [x - 2, y + 7]]).fill("card", 0.8);
    this.label(text, [x, y], "left", colour);
  }

  /** @param {string} text @param {number[]} at @param {CanvasTextAlign} align */
  label(text, [x, y], align, colour = "quiet") {
    this.pen.fillStyle = this.colour(colour);
    this.pen.textAlign = align;
    this.pen.textBaseline = "middle";
    this.pen.fillText(text, x, y);
  }
}
