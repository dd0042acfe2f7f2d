//! Load histories in CSV files, as spreadsheets save them.

use std::path::Path;

use toml::Value;

use super::mistake::Mistake;

/// Replaces each `history = "FILE"` of a load by the table in that file.
pub(super) fn inline_histories(document: &mut Value, folder: &Path) -> Result<(), Mistake> {
    for (stage, table) in items(document, "stages") {
        for (load, table) in items(table, "loads") {
            let Some(history) = table.get_mut("history") else { continue };
            let Some(name) = history.as_str() else { continue };
            let key = ["stages", &stage.to_string(), "loads", &load.to_string(), "history"];
            let rows = read(&folder.join(name)).map_err(|cause| Mistake::at(&key, cause))?;
            *history = rows.into_iter().map(Vec::from).collect::<Vec<_>>().into();
        }
    }
    Ok(())
}

fn items<'v>(table: &'v mut Value, key: &str) -> impl Iterator<Item = (usize, &'v mut Value)> + use<'v> {
    table.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten().enumerate()
}

fn read(path: &Path) -> Result<Vec<[f64; 2]>, String> {
    let name = path.display();
    let bytes = std::fs::read(path)
        .map_err(|error| format!("cannot read {name}: {error}; the path is relative to the model file"))?;
    let text = crate::text::decode(&bytes).map_err(|error| format!("cannot read {name}: {error}"))?;
    let rows = parse(&text).map_err(|(line, cause)| format!("{name}, line {line}: {cause}"))?;
    if rows.is_empty() {
        return Err(format!("{name} has no row of numbers; write a time and a factor on each line"));
    }
    Ok(rows)
}

/// An error comes with its line, counted from 1.
fn parse(text: &str) -> Result<Vec<[f64; 2]>, (usize, String)> {
    let text = text.replace("\r\n", "\n");
    let mut rows: Vec<[f64; 2]> = Vec::new();
    for (line, text) in (1..).zip(text.split(['\n', '\r'])) {
        let cells = cells(text);
        let numbers: Vec<Option<f64>> = cells.iter().map(|cell| number(cell)).collect();
        // A title may span several rows, such as names and then units.
        let is_title = rows.is_empty()
            && numbers.iter().all(Option::is_none)
            && !cells.first().is_some_and(|cell| cell.starts_with(|first: char| first.is_ascii_digit()));
        if cells.is_empty() || is_title {
            continue;
        }
        let row = match (numbers.as_slice(), numbers.iter().position(Option::is_none)) {
            (&[Some(time), Some(factor)], _) => [time, factor],
            (_, Some(bad)) => {
                let cause = format!("`{}` is not a number; write one such as 0.5 or 1e-6", cells[bad]);
                return Err((line, cause));
            }
            _ => {
                let cause = format!(
                    "expected a time and a factor, but found {} value(s); keep two columns, and put \
                     semicolons between them if the numbers have decimal commas",
                    cells.len()
                );
                return Err((line, cause));
            }
        };
        if let Some([before, _]) = rows.last().filter(|before| before[0] >= row[0]) {
            return Err((
                line,
                format!("the time {} does not come after {before}; times must increase", row[0]),
            ));
        }
        rows.push(row);
    }
    Ok(rows)
}

/// The cells of a line, without quotes and without the empty ones that pad a sheet on either side.
fn cells(line: &str) -> Vec<&str> {
    let separator = [';', '\t', ','].into_iter().find(|&separator| line.contains(separator));
    let mut is_quoted = false;
    let separates = |letter: char| {
        is_quoted ^= letter == '"';
        !is_quoted && letter == separator.unwrap_or(' ')
    };
    let mut cells: Vec<&str> =
        line.split(separates).map(|cell| cell.trim().trim_matches('"').trim()).collect();
    if separator.is_none() {
        cells.retain(|cell| !cell.is_empty());
    }
    let first = cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    let end = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    cells[first..end].to_vec()
}

fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('\u{2212}', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn every_dialect_gives_the_same_table() {
        for text in [
            "0,0\n0.5,-1.25\n",
            "time, factor\r\n\r\n0, 0,\r\n,,\r\n5e-1, -1.25,\r\n",
            "sep=;\nZeit;Faktor\n[s];[-]\n0;0\n;\n0,5;\u{2212}1,25",
            "\"t\",\"f\"\r\"0\",\"0\"\r\"0,5\",\"-1,25\"\r",
            "\t0\t0\n\t0,5\t-1,25\n",
            "  0   0\n 0.5  -1.25\n",
        ] {
            assert_eq!(parse(text), Ok(vec![[0.0, 0.0], [0.5, -1.25]]), "{text:?}");
        }
    }

    #[test]
    fn a_bad_row_is_named_by_its_line() {
        for (text, line, phrase) in [
            ("t,f\r\n0,0\r\n\r\n1,x\r\n", 4, "`x` is not a number"),
            ("0,0\nend,end\n", 2, "`end`"),
            ("0s,0N\n1,1\n", 1, "`0s`"),
            ("0,nan\n", 1, "`nan`"),
            ("0,0\n0,5,1,5\n", 2, "semicolons"),
            ("0;0\n1;\n", 2, "1 value"),
            ("0,0\n1,1\n1,2\n", 3, "must increase"),
        ] {
            let (found, cause) = parse(text).unwrap_err();
            assert!(found == line && cause.contains(phrase), "{text:?}: {found}, {cause}");
        }
    }
}
