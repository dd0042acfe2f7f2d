//! Tables of numbers in CSV files, as spreadsheets and testing machines save them.

use std::path::Path;

use crate::text;

/// A line, counted from 1, and the cause with its cure.
pub(crate) type Fault = (usize, String);

/// Finite numbers in rows of equal length.
#[derive(Debug, PartialEq)]
pub(crate) struct Table {
    /// The cells of each row above the numbers, such as a title, names and units.
    pub titles: Vec<Vec<String>>,
    /// Each row with its line.
    pub rows: Vec<(usize, Vec<f64>)>,
}

impl Table {
    /// The rows of a table of two columns, which hold `what`.
    pub fn pairs(&self, what: &str) -> Result<Vec<[f64; 2]>, Fault> {
        let pair = |(line, row): &(usize, Vec<f64>)| {
            row.as_slice().try_into().map_err(|_| {
                let cause = format!(
                    "expected {what}, but found {} value(s); keep two columns, and put semicolons between them if \
                     the numbers have decimal commas",
                    row.len()
                );
                (*line, cause)
            })
        };
        self.rows.iter().map(pair).collect()
    }
}

/// Reads a table of at least one row. The error names the file, the line, the cause and the cure.
pub(crate) fn read(path: &Path) -> Result<Table, String> {
    let name = path.display();
    let unreadable = |cause: String| format!("cannot read {name}: {cause}");
    let bytes = text::read_file(path).map_err(unreadable)?;
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(unreadable("it is a workbook or an archive; save the sheet as CSV".to_owned()));
    }
    let text = text::decode(&bytes).map_err(|error| unreadable(error.to_string()))?;
    let table = parse(&text).map_err(|fault| locate(path, fault))?;
    if table.rows.is_empty() {
        return Err(format!("{name} has no row of numbers; write one row on each line"));
    }
    Ok(table)
}

/// The message for a fault in the file at `path`.
pub(crate) fn locate(path: &Path, (line, cause): Fault) -> String {
    format!("{}, line {line}: {cause}", path.display())
}

pub(crate) fn parse(text: &str) -> Result<Table, Fault> {
    let text = text::with_line_feeds(text);
    // A comment needs a space after its mark, since spreadsheets write errors as `#DIV/0!`.
    let lines = || (1..).zip(text.lines()).filter(|(_, line)| line.split_whitespace().next() != Some("#"));
    // One separator for the file: `0,5` alone on a line is not two columns in a file of semicolons.
    let Some((start, separator)) = lines().find_map(|(line, text)| {
        let separator = separator(text);
        holds_numbers(&cells(text, separator)).then_some((line, separator))
    }) else {
        return Ok(Table { titles: Vec::new(), rows: Vec::new() });
    };
    let filled = lines().map(|(line, text)| (line, cells(text, separator))).filter(|row| !row.1.is_empty());
    let (titles, body): (Vec<_>, Vec<_>) = filled.partition(|row| row.0 < start);
    let margin = body.iter().map(|(_, cells)| cells.iter().take_while(|cell| cell.is_empty()).count()).min();
    let margin = margin.unwrap_or(0);

    let mut rows: Vec<(usize, Vec<f64>)> = Vec::new();
    for (line, cells) in &body {
        let values =
            cells[margin..].iter().map(|cell| number(cell).ok_or_else(|| (*line, not_a_number(cell))));
        let values = values.collect::<Result<Vec<f64>, Fault>>()?;
        if let Some((first, expected)) = rows.first().filter(|first| first.1.len() != values.len()) {
            let cause = format!(
                "found {} value(s), but line {first} has {}; fill every column, and put semicolons between \
                 the columns if the numbers have decimal commas",
                values.len(),
                expected.len()
            );
            return Err((*line, cause));
        }
        rows.push((*line, values));
    }
    // A first row such as `O,0` must not pass for a title.
    if let Some((line, cells)) = titles.last().filter(|title| title.1.len() == body[0].1.len())
        && cells.iter().any(|cell| number(cell).is_some())
        && let Some(cell) = cells.iter().skip(margin).find(|cell| number(cell).is_none())
    {
        return Err((
            *line,
            format!(
                "`{}` is not a number, but its row has one; correct it, or begin a title with `# `",
                text::excerpt(cell)
            ),
        ));
    }
    check_decimal_marks(&body, separator)?;
    let owned = |(_, cells): (usize, Vec<&str>)| cells.into_iter().skip(margin).map(str::to_owned).collect();
    Ok(Table { titles: titles.into_iter().map(owned).collect(), rows })
}

fn separator(line: &str) -> char {
    let outside_quotes = |&mark: &char| line.split('"').step_by(2).any(|piece| piece.trim().contains(mark));
    [';', '\t', '|', ','].into_iter().find(outside_quotes).unwrap_or(' ')
}

/// Whether a row is data, even with a mistake in it, and not a title such as `Specimen, 3` or `3-point test`.
fn holds_numbers(cells: &[&str]) -> bool {
    let starts_as_number = |cell: &&str| {
        cell.trim_start_matches(['+', '-', '\u{2212}', '.', ',']).starts_with(|c: char| c.is_ascii_digit())
    };
    let mut filled = cells.iter().copied().filter(|cell| !cell.is_empty());
    let Some(first) = filled.next() else { return false };
    let rest: Vec<&str> = filled.collect();
    number(first).is_some()
        || (!rest.is_empty() && starts_as_number(&first) && rest.iter().all(starts_as_number))
}

/// The cells of a line, without quotes and without the empty ones at its end.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let separates = |letter: char| {
        is_quoted ^= letter == '"';
        !is_quoted && letter == separator
    };
    let mut cells: Vec<&str> =
        line.split(separates).map(|cell| cell.trim().trim_matches('"').trim()).collect();
    if separator == ' ' {
        cells.retain(|cell| !cell.is_empty());
    }
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('\u{2212}', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

fn not_a_number(cell: &str) -> String {
    if cell.is_empty() {
        return "a cell is empty; fill it, or remove the row".to_owned();
    }
    format!(
        "`{}` is not a number; write one such as 0.5 or 1e-6, with no unit and no mark between thousands",
        text::excerpt(cell)
    )
}

/// Refuses a comma or point that may stand between thousands, since that misreads a number a thousandfold.
fn check_decimal_marks(body: &[(usize, Vec<&str>)], separator: char) -> Result<(), Fault> {
    let with = |mark: char| {
        let cells = body.iter().flat_map(|(line, cells)| cells.iter().map(move |&cell| (*line, cell)));
        cells.filter(move |(_, cell)| cell.contains(mark))
    };
    for (mark, other) in [(',', '.'), ('.', ',')] {
        let may_group = |(_, cell): &(usize, &str)| {
            cell.trim_start_matches(['+', '-', '\u{2212}']).split_once(mark).is_some_and(|(high, low)| {
                (1..=3).contains(&high.len())
                    && !high.starts_with('0')
                    && low.len() == 3
                    && low.bytes().all(|digit| digit.is_ascii_digit())
            })
        };
        // Spreadsheets write semicolons where the comma is the decimal mark.
        let is_usual = (mark == ',') == (separator == ';');
        let is_settled =
            with(other).next().is_none() && (is_usual || !with(mark).all(|cell| may_group(&cell)));
        if let Some((line, cell)) = with(mark).find(may_group).filter(|_| !is_settled) {
            let (whole, decimal) = (cell.replace(mark, ""), cell.replace(mark, "."));
            return Err((
                line,
                format!("`{cell}` may mean {whole} or {decimal}; write {whole} or {decimal}0"),
            ));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::parse;

    fn values(text: &str) -> Vec<Vec<f64>> {
        parse(text).unwrap().rows.into_iter().map(|row| row.1).collect()
    }

    #[test]
    fn every_dialect_gives_the_same_table() {
        for text in [
            "0,0\n0.5,-1.25\n",
            "time, factor\r\n\r\n0, 0,\r\n,,\r\n5e-1, -1.25,\r\n",
            "sep=;\nZeit;Faktor\n[s];[-]\n0;0\n;\n0,5;\u{2212}1,25",
            "\"t\",\"f\"\r\"0\",\"0\"\r\"0,5\",\"-1,25\"\r",
            "\t0\t0\n\t0,5\t-1,25\n",
            "  0   0\n 0.5  -1.25\n",
            "3-point test\nSpecimen,3\nt,f\n0,0\n# unloading\n0.5,-1.25\n",
        ] {
            assert_eq!(values(text), [[0.0, 0.0], [0.5, -1.25]], "{text:?}");
        }
    }

    #[test]
    fn titles_line_up_with_their_columns() {
        let table = parse(";Beam 1\n\n;u;F, net;w\n;1;2,125;3\n").unwrap();
        assert_eq!(table.titles, [vec!["Beam 1"], vec!["u", "F, net", "w"]]);
        assert_eq!(table.rows, [(4, vec![1.0, 2.125, 3.0])]);
    }

    #[test]
    fn a_bad_or_ambiguous_row_is_named_by_its_line() {
        for (text, line, phrase) in [
            ("t,f\r\n0,0\r\n\r\n1,x\r\n", 4, "`x` is not a number"),
            ("0,0\nend,end\n", 2, "`end`"),
            ("0s,0N\n1,1\n", 1, "`0s`"),
            ("t,f\nO,0\n1,1\n", 2, "`O`"),
            ("0,0\n#DIV/0!,1\n", 2, "`#DIV/0!`"),
            ("0,nan\n", 1, "`nan`"),
            ("0,0\n0,5,1,5\n", 2, "semicolons"),
            ("0;0\n1;\n", 2, "1 value"),
            ("0;0\n1,5\n", 2, "1 value"),
            ("0,0,0\n,1,2\n", 2, "empty"),
            ("0,0\n1,\"1,500\"\n", 2, "1500 or 1.500"),
            ("0;0\n0,5;1.500\n", 2, "1500 or 1.500"),
            ("0;0\n1;1.234,5\n", 2, "thousands"),
        ] {
            let (found, cause) = parse(text).unwrap_err();
            assert!(found == line && cause.contains(phrase), "{text:?}: {found}, {cause}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: ProptestConfig::default().cases.max(3000),
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_text_gives_a_full_table_or_one_of_its_lines(text in "([0-9]{1,3}|[-,;.e\"#é\u{2212} \t\r\n]|\n1,){0,20}") {
            match parse(&text) {
                Ok(table) => prop_assert!(table.rows.iter().all(|(_, row)| {
                    !row.is_empty() && row.len() == table.rows[0].1.len() && row.iter().all(|value| value.is_finite())
                }), "{:?}", table),
                Err((line, _)) => prop_assert!((1..=text.split(['\r', '\n']).count()).contains(&line)),
            }
        }
    }
}
