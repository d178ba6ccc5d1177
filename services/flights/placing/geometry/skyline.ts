/**
 * A symmetric, positive definite matrix that keeps each row only from its first entry to the diagonal. Factoring adds
 * nothing outside that outline, so the work follows the width of the band rather than the size of the matrix.
 */
export class Skyline {
  readonly #firsts: number[];
  /** Entry (row, column) is at `bases[row] + column`. */
  readonly #bases: number[];
  readonly #values: Float64Array;

  constructor(firstColumns: number[]) {
    let length = 0;
    this.#firsts = firstColumns;
    this.#bases = firstColumns.map((first, row) => {
      length += row - first + 1;
      return length - row - 1;
    });
    this.#values = new Float64Array(length);
  }

  static dense(size: number): Skyline {
    return new Skyline(new Array(size).fill(0));
  }

  clear(): void {
    this.#values.fill(0);
  }

  /** `column` is at most `row`, here and in `get`. */
  add(row: number, column: number, value: number): void {
    (this.#values[(this.#bases[row] as number) + column] as number) += value;
  }

  get(row: number, column: number): number {
    return this.#values[(this.#bases[row] as number) + column] as number;
  }

  /** Replaces the matrix by its Cholesky factor. A direction that rounding has emptied counts as barely known. */
  factor(): this {
    const [values, firsts, bases] = [this.#values, this.#firsts, this.#bases];
    for (let row = 0; row < firsts.length; row++) {
      const first = firsts[row] as number;
      const base = bases[row] as number;
      for (let column = first; column <= row; column++) {
        const other = bases[column] as number;
        const entry = values[base + column] as number;
        let sum = entry;
        for (let k = Math.max(first, firsts[column] as number); k < column; k++)
          sum -= (values[base + k] as number) * (values[other + k] as number);
        values[base + column] =
          column < row ? sum / (values[other + column] as number) : Math.sqrt(Math.max(sum, entry * 1e-13, 1e-30));
      }
    }
    return this;
  }

  /** After `factor`. Overwrites the right-hand side with the solution. */
  solve(vector: Float64Array): Float64Array {
    const size = this.#firsts.length;
    for (let row = 0; row < size; row++) {
      let sum = vector[row] as number;
      for (let k = this.#firsts[row] as number; k < row; k++) sum -= this.get(row, k) * (vector[k] as number);
      vector[row] = sum / this.get(row, row);
    }
    for (let row = size - 1; row >= 0; row--) {
      const value = (vector[row] as number) / this.get(row, row);
      vector[row] = value;
      for (let k = this.#firsts[row] as number; k < row; k++) (vector[k] as number) -= this.get(row, k) * value;
    }
    return vector;
  }

  /** After `factor`. Replaces the factor by the entries of the inverse within the outline (Takahashi's recurrence). */
  invert(): this {
    const [values, firsts, bases] = [this.#values, this.#firsts, this.#bases];
    const rows = new Int32Array(firsts.length);
    const [factors, sums] = [new Float64Array(firsts.length), new Float64Array(firsts.length)];
    for (let column = firsts.length - 1; column >= 0; column--) {
      const pivot = this.get(column, column);
      let count = 0;
      for (let row = column + 1; row < firsts.length; row++) {
        if ((firsts[row] as number) > column) continue;
        rows[count] = row;
        factors[count++] = this.get(row, column) / pivot;
      }
      for (let a = 0; a < count; a++) {
        const base = bases[rows[a] as number] as number;
        const factor = factors[a] as number;
        let sum = (values[base + (rows[a] as number)] as number) * factor;
        for (let b = 0; b < a; b++) {
          const entry = values[base + (rows[b] as number)] as number;
          sum += entry * (factors[b] as number);
          (sums[b] as number) += entry * factor;
        }
        sums[a] = sum;
      }
      let diagonal = 1 / pivot ** 2;
      for (let a = 0; a < count; a++) {
        values[(bases[rows[a] as number] as number) + column] = -(sums[a] as number);
        diagonal += (sums[a] as number) * (factors[a] as number);
      }
      values[(bases[column] as number) + column] = diagonal;
    }
    return this;
  }
}
