/** The style sheet of the status page. Every state is also written out, so that colour is never the only sign. */
export const STATUS_STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --text: #1b2028; --quiet: #59636f; --line: #dde1e6; --link: #0b5cc4;
  --good: #19753c; --busy: #0b5cc4; --bad: #c22431; --warn: #935c00; --stale: #7b3fc4;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #101419; --card: #191f27; --text: #e5e9ef; --quiet: #9aa5b2; --line: #2e3742; --link: #78b3ff;
    --good: #54c47d; --busy: #78b3ff; --bad: #ff8089; --warn: #e5b04c; --stale: #c39cff;
  }
}
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 24px 16px; max-width: 1240px; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums; }
h1 { margin: 0; font-size: 22px; }
h2 { display: inline; margin: 0 10px 0 2px; font-size: 16px; overflow-wrap: anywhere; }
p { margin: 6px 0; overflow-wrap: anywhere; }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
summary { cursor: pointer; }
.quiet, th { color: var(--quiet); }
.card { margin-top: 16px; padding: 12px 16px; border: 1px solid var(--line); border-radius: 8px; background: var(--card); }
.scroll { overflow-x: auto; }
details .scroll { margin-top: 10px; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 4px 16px 4px 0; text-align: left; white-space: nowrap; }
th { font-size: 12px; font-weight: 600; }
td { border-top: 1px solid var(--line); }
.number { text-align: right; }
.rest { width: 100%; min-width: 220px; white-space: normal; overflow-wrap: anywhere; }
.succeeded, .done { --state: var(--good); }
.running, .waiting { --state: var(--busy); }
.failed, .dead, .timed-out, .unreadable { --state: var(--bad); }
.quality-stop, .cancelled, .refused, .empty, .incomplete, .partial { --state: var(--warn); }
.outdated { --state: var(--stale); }
.pending, .already-done, .dry-run, .not-made { --state: var(--quiet); }
.state { color: var(--state); font-weight: 600; white-space: nowrap; }
.pending .state, .already-done .state { font-weight: 400; }
.notice { margin: 10px 0; padding: 6px 12px; border-left: 3px solid var(--state); background: var(--page);
  white-space: pre-wrap; }
.lane { position: relative; width: 100%; min-width: 420px; padding: 0; }
td.lane { background: linear-gradient(to right, var(--line) 1px, transparent 1px) 0 0 / var(--tick) 100%; }
.tick { position: absolute; bottom: 4px; font-weight: 400; }
.bar { position: absolute; top: 6px; bottom: 6px; min-width: 2px; border-radius: 2px; background: var(--state); }
.running > .lane > .bar { background: repeating-linear-gradient(135deg, var(--state) 0 5px, transparent 5px 8px); }
.dead > .lane > .bar { background: linear-gradient(to right, var(--state), transparent); }
dl, dd { margin: 0; overflow-wrap: anywhere; }
dt { margin-top: 4px; }
dd { padding-left: 20px; color: var(--quiet); }
.label { min-width: 320px; white-space: normal; overflow-wrap: anywhere; }
.calendar th { vertical-align: bottom; }
.calendar td { padding-block: 2px; font-size: 12px; }
.calendar :is(th, td):last-child { padding-right: 0; }
.days { display: flex; gap: 1px; font-size: 10px; line-height: 16px; text-align: center; }
.days > span { flex: 1 1 0; min-width: 0; height: 16px; border-radius: 2px; }
th .days { font-size: 9px; font-weight: 400; letter-spacing: -0.5px; }
.days > [class] { background: var(--state); color: var(--card); font-weight: 700; }
.days > .done { background: color-mix(in srgb, var(--state) 22%, var(--card)); color: var(--state); font-weight: 400; }
.days > .not-made { background: var(--page); box-shadow: inset 0 0 0 1px var(--line); }
.legend { display: flex; flex-wrap: wrap; gap: 4px 18px; font-size: 12px; }
.legend .days { display: inline-flex; width: 13px; vertical-align: top; }
@media print { .card { break-inside: avoid; } .bar, .days { print-color-adjust: exact; } }
`;
