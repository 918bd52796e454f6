// What the config and a request's headers may give.

export const USER_ID = { pattern: /^[A-Z0-9$@#]{1,8}$/i, rule: "1 to 8 letters, digits or $ @ #" } as const;

/** An Attach has room for 10 bytes. */
export const PASSWORD = { pattern: /^[!-~]{1,10}$/, rule: "1 to 10 ASCII characters with no blank" } as const;
