/** Returns a function that makes a mark between two values, on a scale that holds the given ones and 0. */
function scale(values) {
    const finite = values.filter(Number.isFinite);
    const least = finite.reduce((a, b) => Math.min(a, b), 0);
    const range = finite.reduce((a, b) => Math.max(a, b), 0) - least || 1;
    const position = value => Math.min(100, Math.max(0, (value - least) / range * 100));
    return (className, from, to) => {
        const mark = element("span", className);
        mark.style.left = `${position(Math.min(from, to))}%`;
        mark.style.width = `${Math.abs(position(to) - position(from))}%`;
        return mark;
    };
}

const barClass = value => value < 0 ? "bar down" : "bar";

function drawShares(answer) {
    const mark = scale(answer.totals);
    const order = [...data.tables.keys()].sort((a, b) => Math.abs(answer.totals[b]) - Math.abs(answer.totals[a]));
    byId("shares").hidden = data.oneTarget || answer.equalShares || answer.rows.length === 0;
    byId("equal-shares").hidden = data.oneTarget || !answer.equalShares || data.tables.length < 2;
    byId("equal-shares").textContent = `Each of the ${data.tables.length} tables has the same share, ${answer.format(answer.totals[0])}.`;
    byId("shares").replaceChildren(...order.flatMap(table => {
        const total = answer.totals[table];
        const bar = mark("bar", 0, total);
        bar.style.background = tableColor(table);
        return [
            clipped("span", dot(table), data.tables[table]),
            element("span", "track", bar),
            element("span", "number", answer.format(total)),
            element("span", "number faint", answer.exact ? answer.share(total) : rangeText(answer.format, answer.tableEstimates[data.tables[table]])),
        ];
    }));
}

/** The leading rows and the sum of the others; where the values add up, as steps from the baseline to the value. */
function waterfallSteps(answer, addsUp) {
    const leading = answer.rows.slice(0, data.waterfallRows);
    const steps = leading.map(row => ({
        label: [dot(row.table), ...playerLabel(row)],
        change: row.value,
        row,
    }));
    if (!addsUp) {
        return steps.map(step => ({ ...step, from: 0 }));
    }

    // The totals also count the rows that --top left out.
    const total = answer.totals.reduce((a, b) => a + b, 0);
    const others = total - leading.reduce((sum, row) => sum + row.value, 0);
    if (answer.rows.length > leading.length || Math.abs(others) > 1e-9 * answer.largest) {
        steps.push({ label: ["all other rows"], change: others, style: "rest", row: answer.rest });
    }

    let level = answer.baseline;
    for (const step of steps) {
        step.from = level;
        level += step.change;
    }

    const whole = (label, change) => ({ label: [element("span", "total", label)], change, from: 0, style: "neutral", isTotal: true });
    return [whole("baseline", answer.baseline), ...steps, whole(answer.explained === answer.value ? data.valueName : "unrounded", answer.explained)];
}

function drawWaterfall(answer) {
    const addsUp = data.addsUp && !data.oneTarget;
    const steps = waterfallSteps(answer, addsUp);
    const range = ({ from, row }) => row && !answer.exact ? [from + Number(row.low), from + Number(row.high)] : [];
    const mark = scale(steps.flatMap(step => [step.from, step.from + step.change, ...range(step)]));
    byId("waterfall-card").hidden = !answer.exact && answer.rows.length === 0;
    byId("waterfall-title").textContent = addsUp ? `From the baseline to the value${answer.exact ? "" : ", with estimated rows"}` : data.oneTarget ? "The target" : `The leading rows (${data.index} values need not add up to the answer)`;
    byId("waterfall").replaceChildren(...steps.flatMap((step, i) => {
        const end = step.from + step.change;
        const track = element("span", "track", mark(`${barClass(step.change)} ${step.style ?? ""}`, step.from, end));
        if (range(step).length > 0) {
            track.append(mark("whisker", ...range(step)));
        }

        if (addsUp && i < steps.length - 1) {
            track.append(mark("link", end, end));
        }

        const sign = step.change > 0 && !step.isTotal ? "+" : "";
        return [clipped("span", ...step.label), track, element("span", step.isTotal ? "number total" : "number", sign + answer.format(step.change))];
    }));
}

function shape(tag, attributes, ...children) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
    node.append(...children);
    return node;
}

/** Round values, about four of them, that reach past both ends. */
function ticks(least, most) {
    const rough = Math.max(most - least, 1e-4 * Math.abs(most)) / 4 || 1;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough * 0.999);
    const first = Math.floor(least / step);
    return Array.from({ length: Math.max(2, Math.ceil(most / step) - first + 1) }, (_, i) => (first + i) * step);
}

/** A row's estimate and range against the samples drawn, on a logarithmic axis. */
function drawConvergence(answer, row) {
    const [width, height, left, right, top, bottom] = [370, 300, 62, 24, 12, 44];
    const points = [...answer.traces?.[row.rank] ?? [], [answer.samples, row.value, row.low, row.high]]
        .map(point => point.map(Number))
        .filter(([samples, value]) => samples > 0 && Number.isFinite(value));
    const caption = `${playerName(row)} and its ${rangeName}`;
    byId("convergence-row").textContent = points.length > 1 ? caption : `No earlier estimates of ${playerName(row)} were kept.`;
    if (points.length === 0) {
        byId("convergence").replaceChildren();
        return;
    }

    const values = points.flatMap(point => point.slice(1)).filter(Number.isFinite);
    const levels = ticks(Math.min(...values), Math.max(...values));
    const [first, last] = [points[0][0], points.at(-1)[0]];
    const x = samples => left + (width - left - right) * (last > first ? Math.log(samples / first) / Math.log(last / first) : 0.5);
    const y = value => top + (height - top - bottom) * Math.min(1, Math.max(0, (levels.at(-1) - value) / (levels.at(-1) - levels[0])));
    const path = column => points.map(point => `${x(point[0])},${y(point[column])}`);
    const label = formatter(largestOf(levels), true);

    let previous = Infinity;
    const labelled = points.toReversed().filter(([samples]) => previous - x(samples) > 62 && (previous = x(samples)));
    byId("convergence").replaceChildren(shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": caption },
        ...levels.flatMap(level => [
            shape("line", { class: "grid", x1: left, x2: width - right, y1: y(level), y2: y(level) }),
            shape("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, Math.abs(level) >= 1e7 ? level.toExponential(3) : label(level)),
        ]),
        ...labelled.map(([samples]) => shape("text", { x: x(samples), y: height - bottom + 18, "text-anchor": "middle" }, count(samples))),
        shape("text", { x: (left + width - right) / 2, y: height - 4, "text-anchor": "middle" }, "samples"),
        shape("polygon", { class: "band", points: [...path(2), ...path(3).reverse()].join(" ") }),
        shape("polyline", { class: "estimate", points: path(1).join(" ") }),
        ...points.map(([samples, value]) => shape("circle", { cx: x(samples), cy: y(value), r: 3 }, shape("title", {}, `${answer.format(value)} after ${count(samples)} samples`)))));
}
