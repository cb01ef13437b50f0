const LISTED_ANSWERS = 200;
const STOPS = {
    tolerance: ", until within the tolerance",
    timeLimit: ", until the time limit",
    topSettled: ", until the leading rows were settled",
    interrupted: ", until interrupted",
};
const SQL_TOKEN = /(?<comment>--.*|\/\*[^]*?\*\/)|(?<literal>'[^']*')|"[^"]*"|(?<keyword>\b(?:select|from|where|group|order|by|having|join|left|right|full|cross|lateral|on|as|and|or|not|in|exists|is|null|case|when|then|else|end|with|union|intersect|except|all|any|distinct|limit|offset|create|materialized|view|table|index|filter|over|partition|between|like|desc|asc)\b)/gi;

const rowTable = new RowTable();
const answerNames = data.answers.map(answer => answer.key.join(", "));
let pickedAnswer = 0;

const press = (buttons, pressed) => [...buttons].forEach(button => button.ariaPressed = button === pressed);

function showAnswer(position) {
    const answer = unpack(data.answers[position]);
    const how = answer.exact ? "" : `${plural(answer.samples, "sample")} by ${answer.method} with seed ${data.seedText}${STOPS[answer.stopReason] ?? ""}. `;
    pickedAnswer = position;
    byId("key").textContent = data.keyColumns.map((column, i) => `${column} = ${answer.key[i]}`).join(", ");
    byId("value").textContent = amount(answer.value);
    byId("value-name").textContent = data.valueName
        + (answer.before === undefined ? "" : `, from ${amount(Number(answer.before))} to ${amount(Number(answer.after))}`)
        + (answer.explained === answer.value ? "" : `, unrounded ${alone(answer.explained)}`)
        + (answer.baseline === 0 ? "" : `, from a baseline of ${amount(answer.baseline)}`);
    byId("advice").textContent = answer.advice ?? "";
    byId("result-rows").textContent = answer.resultRowsNote ?? "";
    byId("result-rows").hidden = !answer.resultRowsNote;
    byId("badge").textContent = byId("badge").className = answer.exact ? "exact" : "estimated";
    byId("method").textContent = how + answer.reason + (answer.storedView ? ` From the stored view of ${answer.viewRefreshedAt}.` : "");
    byId("unreliable").hidden = answer.intervalsReliable;
    drawShares(answer);
    drawWaterfall(answer);
    rowTable.show(answer);
}

function listAnswers() {
    const text = byId("answer-filter").value.trim().toLowerCase();
    const matching = [...answerNames.keys()].filter(position => answerNames[position].toLowerCase().includes(text));
    const values = data.answers.map(answer => Number(answer.value));
    const [mark, format] = [scale(values), formatter(largestOf(values), values.every(Number.isInteger))];
    byId("answer-list").replaceChildren(...matching.slice(0, LISTED_ANSWERS).map(position => {
        const value = values[position];
        const button = element("button", "", clipped("span", answerNames[position]), element("span", "faint", format(value)), element("span", "track", mark(barClass(value), 0, value)));
        button.ariaPressed = position === pickedAnswer;
        button.onclick = () => {
            press(byId("answer-list").children, button);
            showAnswer(position);
        };
        return button;
    }));
    byId("answer-more").textContent = matching.length > LISTED_ANSWERS ? `Type to find the other ${count(matching.length - LISTED_ANSWERS)}.` : matching.length === 0 ? "No answer matches." : "";
    byId("answer-more").hidden = byId("answer-more").textContent === "";
}

function showSql(tab) {
    const [sql, parts] = [data.sql[tab], document.createDocumentFragment()];
    let end = 0;
    for (const token of sql.matchAll(SQL_TOKEN)) {
        parts.append(sql.slice(end, token.index), element("span", Object.keys(token.groups).find(name => token.groups[name]) ?? "", token[0]));
        end = token.index + token[0].length;
    }

    byId("sql").replaceChildren(parts, sql.slice(end));
    press(byId("sql-tabs").children, byId("sql-tabs").children[tab]);
}

byId("query").textContent = data.query;
byId("setting").textContent = data.setting;
byId("about").textContent = `${data.index} values · ${data.class} query`;
byId("notice").textContent = data.interrupted ? "The run was interrupted. These are the best estimates so far, and answers that were not begun are missing."
    : data.answers.length === 0 ? "There are no answers." : "";
byId("notice").hidden = byId("notice").textContent === "";
byId("answers").hidden = data.answers.length < 2;
byId("answer").hidden = data.answers.length === 0;
byId("answer-count").textContent = plural(data.answers.length, "answer");
byId("answer-filter").oninput = listAnswers;
[...byId("sql-tabs").children].forEach((button, tab) => button.onclick = () => showSql(tab));
showSql(0);
listAnswers();
if (data.answers.length > 0) {
    showAnswer(0);
}

byId("layout").hidden = false;
