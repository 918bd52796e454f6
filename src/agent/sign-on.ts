import { DataError } from "../copybook/errors.ts";
import { EnvelopeError, envelopeRecord } from "./envelope-record.ts";

export interface SignOn {
  readonly userId: string;
  readonly password: string;
}

/** HL-SIGN-ON, the body of a SIGN request. No error of it quotes the password. */
export interface SignOnFormat {
  encode(signOn: SignOn): Uint8Array;
  decode(body: Uint8Array): SignOn;
}

export function signOnFormat(codePage: string): SignOnFormat {
  const codec = envelopeRecord("HL-SIGN-ON", codePage);

  function convert<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw error instanceof DataError
        ? new EnvelopeError(`its ${error.field} does not fit code page ${codePage}`)
        : error;
    }
  }

  return {
    encode: ({ userId, password }) => convert(() => codec.encode({ userId, passPhrase: password })),
    decode(body: Uint8Array): SignOn {
      if (body.length !== codec.length) throw new EnvelopeError(`its sign-on has ${body.length} bytes`);
      const { userId, passPhrase } = convert(() => codec.decode(body));
      return { userId: String(userId), password: String(passPhrase) };
    },
  };
}
