/** Unicode keeps each script's ten digits in a row, from zero up. */
function digitValue(digit: string): string {
  const code = digit.codePointAt(0) ?? 0
  let zero = code
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero--
  return String((code - zero) % 10)
}

/** With ASCII digits, and without the direction marks and other invisible characters of a copy and paste. */
export const asTyped = (input: string | number): string =>
  String(input)
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/(?!\d)\p{Nd}/gu, digitValue)
    .trim()

/** The digits of a text that is all or part of a phone number, as in a search. Undefined for any other text. */
export function digitsIn(input: string): string | undefined {
  const typed = asTyped(input)
  return /^\(?\+?\d[\d\s()\p{Pd}]*$/u.test(typed) ? typed.replace(/\D/g, '') : undefined
}
