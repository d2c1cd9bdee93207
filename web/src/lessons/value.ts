// LAMP's values as a teacher writes them. `(5,2)` and `'some(3)` are values too, though lampc prints
// them otherwise.

const TOKEN = /['’‘]\w+|<function>|\w+|\S/g;

/** How lampc prints the value, or nothing if the text is no value. */
export function printedForm(text: string): string | undefined {
  const tokens: string[] = text.match(TOKEN)?.reverse() ?? [];
  const printed = readValue(tokens);
  return tokens.length === 0 ? printed : undefined;
}

/** Takes one value from the end of `tokens`. */
function readValue(tokens: string[]): string | undefined {
  const token = tokens.pop() ?? "";
  if (/^\d+$/.test(token)) {
    return BigInt(token).toString();
  }
  if (["True", "False", "<function>"].includes(token)) {
    return token;
  }
  if (/^['’‘]\w/.test(token)) {
    return readPayload(`'${token.slice(1)}`, tokens);
  }
  return token === "(" ? readParenthesised(tokens) : undefined;
}

function readPayload(label: string, tokens: string[]): string | undefined {
  const payload = [",", ")", undefined].includes(tokens.at(-1)) ? "()" : readValue(tokens);
  if (payload === undefined) {
    return undefined;
  }
  if (payload === "()") {
    return label;
  }
  return /^'\w+ /.test(payload) ? `${label} (${payload})` : `${label} ${payload}`;
}

function readParenthesised(tokens: string[]): string | undefined {
  const fields = [];
  while (tokens.at(-1) !== ")") {
    const field = readValue(tokens);
    if (field === undefined || (tokens.at(-1) !== ")" && tokens.pop() !== ",")) {
      return undefined;
    }
    fields.push(field);
  }
  tokens.pop();
  return fields.length === 1 ? fields[0] : `(${fields.join(", ")})`;
}
