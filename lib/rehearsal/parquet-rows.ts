import * as fs from 'node:fs';

const MAGIC = 'PAR1';
/** `num_rows` in Parquet's FileMetaData. */
const ROW_COUNT_FIELD = 3;
const Type = { true: 1, false: 2, byte: 3, double: 7, binary: 8, list: 9, set: 10, map: 11, struct: 12 } as const;

/** Just enough of Thrift's compact protocol to step over a footer's schema. */
class ThriftReader {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  /** The integer field `wanted` of the struct that starts here. Without such a field, steps over the whole struct. */
  field(wanted?: number): number | undefined {
    for (let id = 0, header = this.byte(); header !== 0; header = this.byte()) {
      id = header >> 4 === 0 ? this.unsigned() / 2 : id + (header >> 4);
      if (id === wanted) return this.unsigned() / 2;
      // A boolean field's value is its type.
      if ((header & 15) > Type.false) this.skip(header & 15);
    }
    return undefined;
  }

  private byte(): number {
    return this.bytes.readUInt8(this.position++);
  }

  private unsigned(): number {
    const byte = this.byte();
    return byte < 128 ? byte : byte - 128 + 128 * this.unsigned();
  }

  private skip(type: number): void {
    if (type <= Type.byte) this.byte();
    else if (type < Type.double) this.unsigned();
    else if (type === Type.struct) this.field();
    else if (type === Type.list || type === Type.set) {
      const header = this.byte();
      for (let left = header >> 4 === 15 ? this.unsigned() : header >> 4; left > 0; left--) this.skip(header & 15);
    } else if (type === Type.double || type === Type.binary) {
      const length = type === Type.double ? 8 : this.unsigned();
      this.position += length;
    } else throw new RangeError(`a Parquet schema holds no Thrift type ${type}`);
  }
}

/** The number of rows that a Parquet file's footer states; undefined for any other file, or a damaged one. */
export function parquetRows(file: string): number | undefined {
  const handle = fs.openSync(file, 'r');
  try {
    const { size } = fs.fstatSync(handle);
    const last = (length: number): Buffer => {
      if (length > size) throw new RangeError('the file is shorter than its footer');
      const bytes = Buffer.alloc(length);
      fs.readSync(handle, bytes, 0, length, size - length);
      return bytes;
    };
    const end = last(8);
    if (end.toString('latin1', 4) !== MAGIC) return undefined;
    return new ThriftReader(last(end.readUInt32LE(0) + 8)).field(ROW_COUNT_FIELD);
  } catch (error) {
    // Node's own errors come from another realm under some test runners, so their class says nothing.
    if ((error as Error).name === 'RangeError') return undefined;
    throw error;
  } finally {
    fs.closeSync(handle);
  }
}
