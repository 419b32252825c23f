const figure = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });
const describe = ({ rate, p50, p99 }) =>
  `${figure(rate)}/s${p50 === undefined ? '' : ` (${figure(p50)}, ${figure(p99)})`}`;

function verdictOn(value, { atLeast, atMost }) {
  if (atLeast === undefined && atMost === undefined) return '';
  const isMet = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  return `${atLeast === undefined ? `≤ ${atMost}` : `≥ ${atLeast}`}${isMet ? '' : ', **missed**'}`;
}

/**
 * Prints the rows of a Markdown table. A target is `{ atLeast }` or `{ atMost }`. Of several runs it
 * prints the one with the median value, and the values of all.
 */
export class Report {
  static HEAD =
    '| Work | Store | Measured (p50, p99 in ms) | Baseline | Ratio | Target |\n|---|---|---|---|---|---|';

  #results = new Map();

  constructor(store, runs) {
    this.runs = runs;
    this.store = store;
  }

  /** For the rows that a suite measures once, however often it repeats the others. */
  get once() {
    return new Report(this.store, 1);
  }

  /** How many times the baseline's calls a second. */
  rate(work, measured, baseline, target = {}) {
    this.#ratio(work, measured, baseline, measured.rate / baseline.rate, target);
  }

  /** How many times the baseline's time for a call, or its `p50` or `p99` if the target says `of`. */
  time(work, measured, baseline, { of, ...target } = {}) {
    const ratio = of ? measured[of] / baseline[of] : baseline.rate / measured.rate;
    this.#ratio(work, measured, baseline, ratio, target);
  }

  amount(work, value, unit, target = {}) {
    this.#row(work, value, target, (all) => [`${figure(value)} ${unit}${all(figure)}`, '', '']);
  }

  #ratio(work, measured, baseline, ratio, target) {
    const rounded = (value) => value.toFixed(2);
    this.#row(work, ratio, target, (all) => [
      describe(measured),
      describe(baseline),
      rounded(ratio) + all(rounded),
    ]);
  }

  #row(work, value, target, cellsOf) {
    const results = [...(this.#results.get(work) ?? []), { value, cellsOf }];
    const isComplete = results.length === this.runs;
    this.#results.set(work, isComplete ? [] : results);
    if (!isComplete) return;
    const median = results.toSorted((a, b) => a.value - b.value)[results.length >> 1];
    const all = (format) =>
      this.runs === 1 ? '' : ` (${results.map((it) => format(it.value)).join(', ')})`;
    const store = this.store === 'sqlite' ? 'SQLite' : 'MongoDB';
    const cells = [work, store, ...median.cellsOf(all), verdictOn(median.value, target)];
    console.log(`| ${cells.join(' | ')} |`);
  }
}
