import { statSync } from "node:fs";
import { stat } from "node:fs/promises";
import { UserError } from "../../base/user-error.ts";
import { type Codec, createCodec } from "../../copybook/codec/index.ts";
import { type Converter, dataSetDecoder, dataSetEncoder } from "../../copybook/data-set/convert.ts";
import type { RecordFormat, SettingNames } from "../../copybook/data-set/splitter.ts";
import { type CopybookOptions, loadModel } from "../../copybook/load.ts";
import { codePage } from "../../ebcdic/index.ts";
import { type Input, openInput, replaceFile, type Write, writeStandardOutput } from "../files.ts";
import { Progress } from "../progress.ts";

interface Options extends CopybookOptions {
  readonly output?: string;
  readonly recordLength?: number;
  readonly rdw?: boolean;
}

const SETTINGS: SettingNames = { fixed: "leave out --rdw", rdw: "--rdw", recordLength: "--record-length" };
const BATCH_BYTES = 2 ** 18;

export async function decode(copybook: string, data: string | undefined, options: Options): Promise<void> {
  const model = loadModel(copybook, options);
  const codec = createCodec(model);
  if (!fileOf(data) && process.stdin.isTTY) throw new UserError("name a data set to decode, or pipe one in");
  const blank = codePage(model.codePage).space;
  await convert(dataSetDecoder(codec, formatOf(codec, options), blank, SETTINGS), copybook, data, options);
}

export async function encode(copybook: string, jsonl: string | undefined, options: Options): Promise<void> {
  const model = loadModel(copybook, options);
  const codec = createCodec(model);
  if (!fileOf(options.output) && process.stdout.isTTY) {
    throw new UserError("a data set is binary: give --output, or redirect standard output");
  }
  const blank = codePage(model.codePage).space;
  await convert(dataSetEncoder(codec, formatOf(codec, options), blank), copybook, jsonl, options);
}

function formatOf(codec: Codec, { rdw, recordLength = codec.length }: Options): RecordFormat {
  return rdw ? { format: "rdw" } : { format: "fixed", recordLength };
}

/** Undefined for a standard stream. */
function fileOf(argument: string | undefined): string | undefined {
  return argument === "-" ? undefined : argument;
}

async function convert(
  converter: Converter,
  copybook: string,
  from: string | undefined,
  options: Options,
): Promise<void> {
  const input = await openInput(fileOf(from));
  const output = fileOf(options.output);
  const old = output === undefined ? undefined : await stat(output).catch(() => undefined);
  if (old?.isFile() && [input.stats, statSync(copybook)].some(({ dev, ino }) => dev === old.dev && ino === old.ino)) {
    throw new UserError(`cannot write ${output}: it is an input of this command`);
  }
  // A bar would garble records that go to the same terminal, or that are typed on it.
  const isWatched = process.stderr.isTTY && (output !== undefined || !process.stdout.isTTY);
  const progress = isWatched && !input.stats.isCharacterDevice() ? new Progress(process.stderr, input.size) : undefined;
  let records = 0;
  const produce = async (write: Write): Promise<void> => {
    records = await pump(input, converter, write, progress);
  };
  try {
    await (output === undefined ? produce(writeStandardOutput) : replaceFile(output, produce));
  } catch (error) {
    progress?.erase();
    throw error;
  }
  progress?.finish(records);
}

/** Gives the number of records. Those before a bad one are written before it is reported. */
async function pump(input: Input, converter: Converter, write: Write, progress: Progress | undefined): Promise<number> {
  let bytes = 0;
  let records = 0;

  async function* batches(): AsyncGenerator<Uint8Array[]> {
    try {
      for await (const chunk of input.chunks) {
        yield* inBatches(converter.push(chunk));
        bytes += chunk.length;
        progress?.update(bytes, records);
      }
      yield* inBatches(converter.end());
    } catch (error) {
      throw error instanceof UserError ? new UserError(`${input.name}: ${error.message}`) : error;
    }
  }

  for await (const batch of batches()) {
    await write(Buffer.concat(batch));
    records += batch.length;
  }
  return records;
}

/** One chunk of short lines can make any amount of output, so a batch has a size of its own. */
function* inBatches(pieces: Iterable<Uint8Array>): Generator<Uint8Array[]> {
  let batch: Uint8Array[] = [];
  let size = 0;
  try {
    for (const piece of pieces) {
      batch.push(piece);
      size += piece.length;
      if (size < BATCH_BYTES) continue;
      const full = batch;
      batch = [];
      size = 0;
      yield full;
    }
  } finally {
    if (batch.length > 0) yield batch;
  }
}
