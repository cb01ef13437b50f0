const PAGE_ROWS = 20;

/** Orders texts with their runs of digits as numbers, so that id 9 comes before id 10. */
const naturally = new Intl.Collator("en", { numeric: true }).compare;

/** The sortable, filtered table of one answer's rows. Only one page of it is ever in the document. */
class RowTable {
    #answer;
    #columns;
    #sorted;
    #matching;
    #mark;
    #picked;
    #page = 0;
    #order = { column: 0, direction: 1 };

    constructor() {
        byId("table-filter").hidden = data.tables.length < 2;
        byId("table-filter").append(new Option("All tables", ""), ...data.tables.map((name, table) => new Option(name, table)));
        byId("table-filter").oninput = byId("row-filter").oninput = () => this.#filter();
        byId("previous").onclick = () => this.#turn(-1);
        byId("next").onclick = () => this.#turn(1);
    }

    show(answer) {
        const number = (text, style = "") => element("td", `number ${style}`, text);
        const byValue = (a, b) => a.value - b.value;
        this.#answer = answer;
        this.#mark = scale(answer.rows.flatMap(row => [row.value, row.low, row.high]));
        this.#columns = [
            { title: "#", isNumber: true, compare: (a, b) => a.rank - b.rank, cell: row => number(count(row.rank + 1), "faint") },
            { title: "table", compare: (a, b) => a.table === b.table ? 0 : naturally(data.tables[a.table], data.tables[b.table]), cell: row => clipped("td", dot(row.table), data.tables[row.table]) },
            { title: "id", compare: (a, b) => a.id - b.id || naturally(a.id, b.id), cell: row => clipped("td", row.id) },
            { title: data.shownColumns.join(", "), hidden: data.shownColumns.length === 0, compare: (a, b) => naturally(a.shown, b.shown), cell: row => clipped("td", row.shown) },
            { title: "value", isNumber: true, first: -1, compare: byValue, cell: row => number(answer.format(row.value), "own") },
            {
                title: rangeName, hidden: answer.exact, isNumber: true, first: -1,
                compare: (a, b) => (a.high - a.low) - (b.high - b.low),
                cell: row => number(rangeText(answer.format, row), "faint"),
            },
            {
                title: "share", hidden: !answer.hasShares, isNumber: true, first: -1,
                compare: (a, b) => byValue(a, b) * Math.sign(answer.explained - answer.baseline),
                cell: row => number(answer.share(row.value), "faint"),
            },
        ];
        this.#pick(answer.rows[0]);
        this.#sort(this.#columns[this.#order.column].hidden ? { column: 0, direction: 1 } : this.#order);
    }

    #sort(order) {
        const { compare } = this.#columns[order.column];
        this.#order = order;
        this.#sorted = this.#answer.rows.toSorted((a, b) => order.direction * compare(a, b));
        byId("rows").tHead.replaceChildren(element("tr", "", ...this.#columns.flatMap((column, i) => column.hidden ? [] : this.#heading(column, i)), element("td", "")));
        this.#filter();
    }

    #heading({ title, isNumber, first = 1 }, column) {
        const button = element("button", "", title);
        const heading = element("th", isNumber ? "number" : "", button);
        const isSorted = this.#order.column === column;
        heading.ariaSort = isSorted ? (this.#order.direction > 0 ? "ascending" : "descending") : null;
        button.onclick = () => {
            this.#sort({ column, direction: isSorted ? -this.#order.direction : first });
            byId("rows").querySelector("[aria-sort] button").focus();
        };
        return heading;
    }

    #filter() {
        const [table, text] = [byId("table-filter").value, byId("row-filter").value.trim().toLowerCase()];
        this.#matching = this.#sorted.filter(row => (table === "" || row.table === Number(table))
            && (text === "" || (row.text ??= `${playerName(row)} ${row.shown}`.toLowerCase()).includes(text)));
        this.#turn(-this.#page);
    }

    #turn(pages) {
        this.#page += pages;
        const [start, all] = [this.#page * PAGE_ROWS, this.#matching.length];
        const rows = this.#matching.slice(start, start + PAGE_ROWS);
        const sum = this.#matching.reduce((total, row) => total + row.value, 0);
        byId("rows").tBodies[0].replaceChildren(...rows.map(row => this.#line(row)));
        byId("row-count").textContent = all > 0 ? `${count(start + 1)}–${count(start + rows.length)} of ${plural(all, "row")}${this.#answer.exact ? `, worth ${this.#answer.format(sum)} together` : ""}`
            : this.#sorted.length > 0 ? "No row matches."
            : this.#answer.exact ? "No row changes this answer." : "No row has an estimate yet.";
        byId("previous").disabled = start === 0;
        byId("next").disabled = start + rows.length === all;
    }

    #line(row) {
        const track = element("span", "track", this.#mark(barClass(row.value), 0, row.value));
        const line = element("tr", "", ...this.#columns.filter(column => !column.hidden).map(column => column.cell(row)), element("td", "", track));
        if (!this.#answer.exact) {
            track.append(this.#mark("whisker", row.low, row.high));
            line.tabIndex = 0;
            line.ariaCurrent = row === this.#picked;
            line.onclick = line.onfocus = () => {
                this.#pick(row);
                [...line.parentNode.children].forEach(other => other.ariaCurrent = other === line);
            };
        }

        return line;
    }

    #pick(row) {
        this.#picked = row;
        byId("convergence-card").hidden = this.#answer.exact || !row;
        if (!byId("convergence-card").hidden) {
            drawConvergence(this.#answer, row);
        }
    }
}
