// The data, and what every part of the page builds with. Text reaches the page only as text nodes, never as markup.
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function element(tag, className, ...children) {
    const node = document.createElement(tag);
    node.className = className;
    node.append(...children);
    return node;
}

/** Text that is cut to its box, with the whole of it as a tooltip. */
function clipped(tag, ...children) {
    const node = element(tag, "clip", ...children);
    node.title = node.textContent;
    return node;
}

const tableColor = table => `var(--table-${table % 6})`;

function dot(table) {
    const node = element("span", "dot");
    node.style.background = tableColor(table);
    return node;
}

const count = number => number.toLocaleString("en-US");
const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const percent = share => `${(share * 100).toFixed(1).replace(/^-0\.0$/, "0.0")}%`;
const largestOf = numbers => numbers.reduce((most, number) => Math.max(most, Math.abs(number)), 0);

/** Formats a column of numbers: money with its own decimals and three digits of the largest, all else with six digits and at least cents. */
function formatter(largest, trimZeros = false) {
    const magnitude = Math.floor(Math.log10(largest));
    const decimals = !Number.isFinite(magnitude) ? 2
        : data.moneyDecimals !== null && !trimZeros ? Math.max(data.moneyDecimals, 2 - magnitude)
        : Math.max(2, 5 - magnitude);
    const digits = Math.min(decimals, 12);
    const plain = new Intl.NumberFormat("en-US", { minimumFractionDigits: trimZeros ? 0 : digits, maximumFractionDigits: digits });
    return number => number === 0 ? "0"
        : decimals > 12 || Math.abs(number) >= 1e15 ? number.toExponential(5)
        : Math.abs(number) < 0.5 * 10 ** -digits ? number.toExponential(1)
        : plain.format(number);
}

const alone = number => formatter(Math.abs(number), true)(number);
const amount = number => data.moneyDecimals === null ? alone(number) : formatter(Math.abs(number))(number);

/** Unpacks an answer when it is picked. NaN and the infinities arrive as strings. */
function unpack(answer) {
    const rows = answer.rows.map(([table, id, shown, value, low = value, high = value], rank) =>
        ({ rank, table, id, shown, value: Number(value), low: Number(low), high: Number(high) }));
    const [value, baseline] = [Number(answer.value), Number(answer.baseline)];
    const explained = Number(answer.unrounded ?? value);
    const largest = largestOf(rows.map(row => row.value));

    // A share of a change that is nothing but rounding would be noise.
    const hasShares = data.addsUp && Math.abs(explained - baseline) > 1e-9 * largest;
    return {
        ...answer, rows, value, explained, baseline, largest, hasShares,
        totals: data.tables.map(name => Number(answer.tableTotals[name])),
        format: formatter(largest),
        share: part => hasShares ? percent(part / (explained - baseline)) : "",
    };
}

const playerName = ({ table, id }) => data.groupColumns[table] === null ? `${data.tables[table]}:${id}` : `${data.tables[table]}.${data.groupColumns[table]} = ${id}`;

/** A row's name before its id, which may be long and says little. */
const playerLabel = row => row.shown ? [row.shown, element("span", "faint", ` ${playerName(row)}`)] : [playerName(row)];
const rangeText = (format, { low, high }) => `${format(Number(low))} to ${format(Number(high))}`;
const rangeName = `${alone(data.confidence * 100)}% range`;
