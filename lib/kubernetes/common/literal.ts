/** `text` as a command, argument or variable must hold it: the kubelet fills in `$(NAME)` there, and reads `$$` as `$`. */
export function literal(text: string): string {
  return text.split('$').join('$$');
}
