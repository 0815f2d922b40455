// One panel as a table whose headers stay in view. Lengths are in ems.


const SMALL = 0.82; // the size of a block's name, and of a label on two lines
const LONGEST_LABEL = 8;
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

const titleOf = ({ block, label }) => `${block} ${label}`.trim();

// Consecutive positions that share a block.
function blocksOf(headings, positions) {
  const blocks = [];
  for (const k of positions) {
    if (blocks.at(-1)?.name !== headings[k].block) blocks.push({ name: headings[k].block, of: [] });
    blocks.at(-1).of.push(k);
  }
  return blocks;
}

class MatrixView {
  constructor(story, which, actions) {
    Object.assign(this, { story, which, actions, panel: story.panels[which] });
    this.note = span("bv-muted");
    this.more = span("bv-muted");
    this.box = div("bv-scroll");
    const { name, meaning } = this.panel;
    const title = div("bv-panel-title", element("b", {}, ...lowered(name)), ": ", ...lowered(meaning));
    title.append(this.note, this.more);
    this.root = element("figure", { class: "bv-panel", "data-panel": name }, title, this.box);
    const point = (event) => actions.point(event.target.closest("td, th")?.pointsAt ?? null);
    this.box.addEventListener("pointerover", point);
    this.box.addEventListener("pointerleave", () => actions.point(null));
    this.box.addEventListener("focusin", (event) => this.focused(event.target.closest("td, th")));
    this.box.addEventListener("keydown", (event) => this.pressed(event));
  }

  // The rows and columns in view: those that have not left, or only those that the step uses.
  choose(state) {
    const { panel, story } = this;
    const gone = story.goneBefore(state.step);
    const remaining = (headings) => [...headings.keys()].filter((k) => !gone.has(k));
    const [rows, columns] = [remaining(panel.rows), remaining(panel.columns)];
    const changes = state.zoom ? story.changesAt(state.step) : [];
    const cells = changes
      .flatMap((change) => [change.cell, ...change.terms.flatMap((term) => term.inputs)])
      .filter((cell) => cell.panel === panel);
    this.note.textContent = "";
    if (!cells.length) return [rows, columns];
    const used = (side) => (k) =>
      cells.some((cell) => cell[side] === k || (panel.symmetric && [cell.row, cell.column].includes(k)));
    const few = rows.filter(used("row"));
    this.note.textContent = ` · zoomed to ${few.length} of ${rows.length} rows`;
    return [few, panel.symmetric || columns.length > 10 ? columns.filter(used("column")) : columns];
  }

  // Build the table again only if its rows, columns or widths differ. Returns whether it did.
  arrange(state) {
    const [rows, columns] = this.choose(state);
    const shape = JSON.stringify([rows, columns, state.fractions]);
    if (shape === this.shape) return false;
    Object.assign(this, { shape, rows, columns });
    this.rowBlocks = blocksOf(this.panel.rows, rows);
    this.columnBlocks = blocksOf(this.panel.columns, columns);
    this.size(state);
    this.build();
    return true;
  }

  // A column is as wide as the widest value that it will ever hold, so nothing moves.
  size(state) {
    const { panel } = this;
    const widest = (texts) => Math.min(LONGEST_LABEL, Math.max(0, ...texts.map(measure)));
    const needs = panel.columns.map(({ label }) =>
      label.includes(" ") ? SMALL * widest(label.split(/ (?=\S+$)/)) : widest([label]),
    );
    for (const { row, column, changes } of panel.cells.values()) {
      const width = Math.max(0, ...changes.map(({ brief }) => measure(numberText(brief, state))));
      const mirrored = panel.symmetric && column < panel.rows.length;
      for (const k of mirrored ? [row, column] : [column]) needs[k] = Math.max(needs[k], width);
    }
    this.widths = needs.map((need) => Math.max(2.2, need + 0.6));
    const blockWidth = ({ name }) => (name ? SMALL * widest(name.split(" ")) + 0.7 : 0);
    for (const block of this.columnBlocks) {
      const lack = blockWidth(block) - sum(block.of.map((k) => this.widths[k]));
      for (const k of block.of) this.widths[k] += Math.max(0, lack) / block.of.length;
    }
    this.blockWidth = Math.max(0, ...this.rowBlocks.map(blockWidth));
    this.labelWidth = widest(this.rows.map((k) => panel.rows[k].label)) + 1;
    this.width = this.blockWidth + this.labelWidth + sum(this.columns.map((k) => this.widths[k]));
    const twoLines = this.columns.some((k) => panel.columns[k].label.includes(" "));
    this.rowHeight = this.rows.length > 18 ? 1.37 : 1.6;
    this.headHeight = (twoLines ? 1.8 : this.rowHeight) + (this.columnBlocks[0]?.name ? 1.8 : 0);
    this.height = this.headHeight + this.rowHeight * this.rows.length + 0.6;
  }

  // Rows are whole pixels high, or some of the rules between them would vanish.
  setType(size, overflows) {
    this.box.style.fontSize = `${size}px`;
    this.box.style.setProperty("--bv-row", `${Math.floor(size * this.rowHeight)}px`);
    this.more.textContent = overflows ? " · scroll for the rest" : "";
  }

  build() {
    const { panel, rows, columns } = this;
    const starts = new Set(this.columnBlocks.slice(1).map((block) => block.of[0]));
    const pinned = panel.symmetric ? panel.rows.length : -1;
    const edge = (k) => (starts.has(k) ? "bv-ruled" : "") + (k === pinned ? " bv-pinned" : "");
    const header = (heading, scope, base) => {
      const made = element("th", { scope, title: titleOf(heading), tabindex: -1 }, heading.label);
      const pointsAt = heading.animal === null ? null : { animal: heading.animal };
      return Object.assign(made, { pointsAt, base, className: base });
    };
    const corner = () => element("td", { class: "bv-corner", colspan: this.blockWidth ? 2 : 1 });
    const named = ({ name }, attributes) => element("th", attributes, span("bv-block", name));
    const tops = this.columnBlocks.map((block) =>
      named(block, { scope: "colgroup", colspan: block.of.length, class: edge(block.of[0]) }),
    );
    this.columnHeaders = columns.map((k) => {
      const heading = panel.columns[k];
      return header(heading, "col", edge(k) + (heading.label.includes(" ") ? " bv-long" : ""));
    });
    this.head = element("thead", {}, element("tr", {}, corner(), ...this.columnHeaders));
    if (this.columnBlocks[0]?.name) this.head.prepend(element("tr", {}, corner(), ...tops));
    this.rowHeaders = rows.map((k) => header(panel.rows[k], "row", "bv-label"));
    this.grid = rows.map((row) =>
      columns.map((column) => {
        const made = document.createElement("td");
        made.pointsAt = { cell: this.story.cell(this.which, row, column), row, column };
        made.base = edge(column);
        made.tabIndex = -1;
        return made;
      }),
    );
    const bodies = this.rowBlocks.map((block) => {
      const lines = block.of
        .map((k) => rows.indexOf(k))
        .map((i) => element("tr", {}, this.rowHeaders[i], ...this.grid[i]));
      const side = { scope: "rowgroup", rowspan: lines.length, class: "bv-side" };
      if (this.blockWidth) lines[0].prepend(named(block, side));
      return element("tbody", {}, ...lines);
    });
    const widths = [this.blockWidth, this.labelWidth, ...columns.map((k) => this.widths[k])];
    const cols = widths.filter(Boolean).map((w) => element("col", { style: `width:${w}em` }));
    const attributes = {
      role: "grid",
      "aria-label": `${panel.name}: ${panel.meaning}`,
      style:
        `width:${this.width}em;font-family:${TABLE_FONT};` +
        `--bv-side:${this.blockWidth}em;--bv-top:${this.headHeight / SMALL}em;` +
        `--bv-left:${(this.blockWidth + this.labelWidth) / SMALL}em`,
    };
    this.box.replaceChildren(
      element("table", attributes, element("colgroup", {}, ...cols), this.head, ...bodies),
    );
    this.setTabStop(this.grid[0]?.[0]);
  }

  // Write each cell's text and marks, touching only those that differ from the last paint.
  paint(state, lights) {
    const { panel, rows, columns } = this;
    const leaving = new Set(this.story.steps[state.step].leaving);
    const marksOf = (headings, k, pointed) =>
      (headings[k].animal === lights.animal || k === pointed ? " bv-band" : "") +
      (leaving.has(k) ? " bv-leaving" : "");
    const here = lights.place?.cell.panel === panel ? lights.place : {};
    const rowMarks = rows.map((k) => marksOf(panel.rows, k, here.row));
    const columnMarks = columns.map((k) => marksOf(panel.columns, k, here.column));
    const mark = (node, marks) => {
      if (node.marks !== marks) node.className = node.base + (node.marks = marks);
    };
    const lit = (node) => (lights.animals.has(node.pointsAt?.animal) ? " bv-lit" : "");
    this.rowHeaders.forEach((node, i) => mark(node, rowMarks[i] + lit(node)));
    this.columnHeaders.forEach((node, j) => mark(node, columnMarks[j] + lit(node)));
    this.fresh = [];
    this.grid.forEach((line, i) =>
      line.forEach((node, j) => {
        const { cell, row, column } = node.pointsAt;
        const change = changeOf(cell, state.step);
        const isNew = change?.step === state.step && state.step > 0;
        const asked = state.quiz.hides(cell) && row === cell.row;
        const text = state.quiz.hides(cell) ? "?" : change ? numberText(change.brief, state) : "";
        let marks = rowMarks[i] + columnMarks[j];
        if (isNew) this.fresh.push(node), (marks += " bv-new");
        if (leaving.has(row) && leaving.has(column)) marks += " bv-pivot";
        else if (lights.inputs.has(cell)) marks += " bv-used";
        if (change && cell.changes[0].fillIn) marks += " bv-fill";
        if (row === here.row && column === here.column) marks += " bv-pointed";
        mark(node, marks);
        const content = asked ? state.quiz : text;
        if (content === (node.content ?? "")) return;
        node.content = content;
        node.replaceChildren(asked ? this.question(node.pointsAt, state.quiz) : text);
      }),
    );
  }

  question({ cell, row, column }, quiz) {
    const where = `row ${titleOf(this.panel.rows[row])}, column ${titleOf(this.panel.columns[column])}`;
    const field = element("input", {
      "aria-label": `New value in ${where}`,
      placeholder: "?",
      autocomplete: "off",
      value: quiz.drafts.get(cell) ?? "",
      input: () => quiz.drafts.set(cell, field.value),
      change: () => this.actions.answer(quiz, cell, field),
    });
    return field;
  }

  reveal(nodes = this.fresh) {
    const pinned = this.head.querySelector(".bv-pinned");
    const free = nodes.filter((node) => !node.base.includes("bv-pinned") || nodes.length === 1);
    const left = this.head.querySelector(".bv-corner").offsetWidth;
    reveal(this.box, free, { top: this.head.offsetHeight, left, right: pinned?.offsetWidth ?? 0 });
    // Half of a number reads as another number, so stop at the edge of a column.
    const edge = this.box.getBoundingClientRect().left + left;
    const cut = this.columnHeaders
      .map((node) => node.getBoundingClientRect())
      .find((place) => place.left < edge - 1 && place.right > edge + 1);
    if (cut && free.length) this.box.scrollBy(cut.right - edge, 0);
  }

  // The table is one stop for the Tab key, and the arrows move inside it.
  setTabStop(node) {
    if (this.tabStop) this.tabStop.tabIndex = -1;
    this.tabStop = node;
    if (node) node.tabIndex = 0;
  }

  focused(node) {
    if (!node?.pointsAt) return;
    this.setTabStop(node);
    this.actions.focus(node.pointsAt);
  }

  pressed(event) {
    const move = ARROWS[event.key];
    const node = event.target;
    if (!move || !node.pointsAt?.cell) return;
    const i = this.rows.indexOf(node.pointsAt.row) + move[0];
    const next = this.grid[i]?.[this.columns.indexOf(node.pointsAt.column) + move[1]];
    event.preventDefault();
    next?.focus({ preventScroll: true });
    if (next) this.reveal([next]);
  }
}
