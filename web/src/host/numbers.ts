// The big numbers of a module that has exact arithmetic. The module passes a small number n as the
// word 2n + 1, and a big one as a handle, which is even.

/** By their codes in runtime/src/abi/services.rs. The two after these are comparisons. */
const OPERATORS: ((left: bigint, right: bigint) => bigint)[] = [
  (left, right) => left + right,
  (left, right) => left - right,
  (left, right) => (left < right ? 0n : left - right),
  (left, right) => left * right,
  (left, right) => left / right,
  (left, right) => left % right,
];
const EQUAL = OPERATORS.length;

const LEAST_SMALL = -(1n << 62n);
const MOST_SMALL = (1n << 62n) - 1n;
/** Of all the numbers together. A browser ends the whole page if it runs out. */
const MOST_BYTES = 1 << 30;
const LEAST_BYTES = 32;

export class OutOfMemory extends Error {}

export class Numbers {
  private readonly values: bigint[] = [];
  private readonly sizes: number[] = [];
  private readonly unused: number[] = [];
  private bytes = 0;
  /** Entry k has the bounds on the numbers of `LEAST_BYTES << k` bytes. */
  private readonly bounds: [bigint, bigint][] = [];

  calculate(operator: number, leftWord: bigint, rightWord: bigint): bigint {
    const [left, right] = [this.value(leftWord), this.value(rightWord)];
    const operation = OPERATORS[operator];
    if (operation) {
      return this.word(operation(left, right));
    }
    return (operator === EQUAL ? left === right : left < right) ? 1n : 0n;
  }

  /** The bytes are in two's complement, with the least significant first. */
  read(bytes: Uint8Array): bigint {
    const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).reverse();
    return this.word(BigInt.asIntN(8 * bytes.length, BigInt(`0x0${digits.join("")}`)));
  }

  value(word: bigint): bigint {
    return (word & 1n) === 1n ? word >> 1n : (this.values[Number(word) / 2] ?? 0n);
  }

  forget(handle: bigint): void {
    const index = Number(handle) / 2;
    this.bytes -= this.sizes[index] ?? 0;
    this.values[index] = 0n;
    this.unused.push(index);
  }

  private word(value: bigint): bigint {
    if (LEAST_SMALL <= value && value <= MOST_SMALL) {
      return 2n * value + 1n;
    }
    const [index, size] = [this.unused.pop() ?? this.values.length, this.sizeOf(value)];
    this.values[index] = value;
    this.sizes[index] = size;
    this.bytes += size;
    if (this.bytes > MOST_BYTES) {
      throw new OutOfMemory();
    }
    return BigInt(2 * index);
  }

  /** Rounded up to a power of two. A comparison is the only quick way to learn a BigInt's length. */
  private sizeOf(value: bigint): number {
    for (let k = 0; ; k++) {
      const [least, most] = (this.bounds[k] ??= boundsOf(LEAST_BYTES << k));
      if (least < value && value < most) {
        return LEAST_BYTES << k;
      }
    }
  }
}

/** The bounds stay just under so many bytes, as an engine's own limit may be a power of two. */
function boundsOf(bytes: number): [bigint, bigint] {
  const most = 1n << BigInt(8 * (bytes - 16));
  return [-most, most];
}
