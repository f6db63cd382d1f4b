const TOKEN = /(\$\{TfToken\[[^\]]+\]\})/;

/** Whether `text` holds a value that only Terraform knows. Unlike `Token.isUnresolved`, this needs no cdktf. */
export function holdsToken(text: string): boolean {
  return TOKEN.test(text);
}

/** Terraform reads every string as a template. This keeps a user's `${x}` and `%{x}` as text, and tokens as tokens. */
export function literal(text: string): string {
  return text
    .split(TOKEN)
    .map((part, index, parts) => {
      if (index % 2 === 1) return part;
      const escaped = part.replace(/([$%])\{/g, '$1$1{');
      // A dollar sign just before a token would escape the token's own.
      return index < parts.length - 1 ? escaped.replace(/\$+$/, (signs) => `\${"${signs}"}`) : escaped;
    })
    .join('');
}

/** Keys are templates too. */
export function literalMap(values: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [literal(key), literal(value)]));
}

/** For hashing: a token's own text holds a number that depends on what else the app has made. */
export function withoutTokens(text: string): string {
  return text.replace(new RegExp(TOKEN, 'g'), '?');
}
