// Predict mode: a step's new values stay hidden until they have been typed.

// A fraction or a decimal, with either sign for minus or the decimal point. A symbol is ignored.
function parseNumber(typed) {
  const text = typed
    .replace(/\s/g, "")
    .replace(/[−–]/g, "-")
    .replaceAll(",", ".")
    .replace(/(\d?)[αλβ][⁰¹²³⁴⁵⁶⁷⁸⁹˙]*/, (_, digit) => digit || "1");
  const parts = text.split("/");
  const valid =
    parts.length <= 2 && parts.every((p) => /^[-+]?(\d+\.?\d*|\.\d+)(e-?\d+)?$/.test(p));
  return valid ? Number(parts[0]) / Number(parts[1] ?? 1) : NaN;
}

// Right to two decimals, and a small number to within 2%.
const isClose = (guess, value) =>
  Math.abs(guess - value) <= Math.min(0.005, 0.02 * Math.abs(value)) + 1e-9;

class Quiz {
  constructor(changes) {
    this.open = new Map(changes.map((change) => [change.cell, change]));
    this.size = this.open.size;
    this.drafts = new Map();
    this.verdict = "";
  }

  hides(cell) {
    return this.open.has(cell);
  }

  // Whether the answer is right, in which case its cell is no longer hidden.
  check(cell, typed) {
    const guess = parseNumber(typed);
    const { value, terms } = this.open.get(cell);
    const right = isClose(guess, value.value);
    if (right) this.open.delete(cell);
    if (right) this.verdict = "✓ Right.";
    else if (!Number.isFinite(guess)) this.verdict = "✗ Type a number, such as −2/3 or 0.75.";
    else if (isClose(-guess, value.value)) this.verdict = "✗ Check the sign.";
    else if (isClose(guess, sum(terms.map((term) => term.value.value)))) {
      this.verdict = "✗ That is what this step adds. Add what the cell held before.";
    } else this.verdict = "✗ Not yet. Give a fraction, or at least two decimals.";
    return right;
  }

  giveUp() {
    this.open.clear();
    this.verdict = "";
  }

  get status() {
    const left = this.open.size;
    if (!left) return this.verdict && `✓ All ${this.size > 1 ? `${this.size} ` : ""}right.`;
    const ask = "Type each new value and press Enter.";
    return `${this.verdict || ask} ${left} to go.`;
  }
}
