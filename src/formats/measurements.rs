//! Reads one column of times, from a file as a spreadsheet saves it.

use super::scanner::{Fault, Place, real};
use crate::diagnostic::{Diagnostic, closest};

/// What stands for a missing value, and so is no heading.
const MISSING: [&str; 9] = ["na", "n/a", "nan", "null", "none", "inf", "-", "?", "#n/a"];

pub struct Measurements {
    pub times: Vec<f64>,
    /// On what had to be guessed or left out.
    pub warnings: Vec<Diagnostic>,
}

struct Row<'a> {
    line: usize,
    text: &'a str,
    cells: Vec<String>,
}

impl Row<'_> {
    fn fault(&self, cell: &str, error: Diagnostic) -> Fault {
        let bytes =
            self.text.find(cell).map_or(0..self.text.len(), |start| start..start + cell.len());
        Place { line: self.line, bytes }.fault(error, "this value")
    }

    fn has_value(&self) -> bool {
        self.cells.iter().any(|cell| is_value(cell))
    }
}

/// Meant as a number, whether or not it is one.
fn is_value(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['+', '-', '−', '.', ',']);
    let is_phrase = cell.contains(char::is_whitespace)
        && cell.chars().filter(|letter| letter.is_alphabetic()).count() > 3;
    unsigned.starts_with(|first: char| first.is_ascii_digit()) && !is_phrase
        || MISSING.contains(&cell.to_lowercase().as_str())
}

/// `column` is a heading, or a position from 1.
pub fn read(text: &str, column: Option<&str>) -> Result<Measurements, Fault> {
    let is_remark =
        |line: &str| line.starts_with("sep=") || line.starts_with('#') && !is_value(line.trim());
    let lines: Vec<_> = (1..)
        .zip(text.lines())
        .filter(|(_, line)| {
            line.contains(|letter: char| !letter.is_whitespace() && !",;\"".contains(letter))
                && !is_remark(line)
        })
        .collect();
    let mut warnings = Vec::new();
    let mut splitter = Splitter::new(separator(&lines, column.is_some(), &mut warnings));
    let rows: Vec<_> =
        lines.iter().map(|&(line, text)| Row { line, text, cells: splitter.cells(text) }).collect();

    // A title may hold a number, but then no values follow it at once.
    let is_first = |&at: &usize| {
        rows[at].has_value()
            && (rows[at].cells.iter().all(|cell| cell.is_empty() || is_value(cell))
                || rows.get(at + 1).is_none_or(Row::has_value))
    };
    let first = (0..rows.len()).find(is_first).ok_or_else(|| {
        Diagnostic::error("the file holds no measurements").help("Give one time in each row.")
    })?;
    let (heading, rows) = (rows[..first].last(), &rows[first..]);
    let column = pick(heading, &rows[0], column)?;
    let width = rows[0].cells.len().max(heading.map_or(0, |heading| heading.cells.len()));
    if let Some((row, cell)) = rows
        .iter()
        .find_map(|row| Some((row, row.cells.iter().skip(width).find(|cell| !cell.is_empty())?)))
    {
        return Err(row.fault(
            cell,
            Diagnostic::error("this row has more cells than the first")
                .help("Write decimals with a point, or separate the cells with `;`."),
        ));
    }

    let cells: Vec<_> = rows
        .iter()
        .filter_map(|row| Some((row, row.cells.get(column).filter(|cell| !cell.is_empty())?)))
        .collect();
    if cells.len() < rows.len() {
        warnings.push(Diagnostic::warning(format!(
            "{} of {} rows have no value in the column",
            rows.len() - cells.len(),
            rows.len()
        )));
    }
    let mark = decimal_mark(cells.iter().map(|(_, cell)| cell.as_str()), &mut warnings);
    let time = |(row, cell): (&Row, &String)| match number(cell, mark) {
        Some(time) if time >= 0.0 => Ok(time + 0.0),
        Some(_) => Err(row.fault(
            cell,
            Diagnostic::error(format!("the time {cell} is negative"))
                .help("Correct or remove the row."),
        )),
        None => Err(row.fault(
            cell,
            Diagnostic::error(format!("`{cell}` is not a number"))
                .help("Give plain numbers in one unit, or leave the cell empty."),
        )),
    };
    Ok(Measurements { times: cells.into_iter().map(time).collect::<Result<_, _>>()?, warnings })
}

/// A space stands for any white space. With `;` for a file that has none, each line is one cell.
fn separator(lines: &[(usize, &str)], wants_column: bool, warnings: &mut Vec<Diagnostic>) -> u8 {
    // Titles may hold anything, so the later lines decide.
    let later: Vec<_> = lines[lines.len() / 2..]
        .iter()
        .map(|(_, line)| line.trim_matches([' ', '\u{a0}']))
        .collect();
    let unquoted =
        |line: &str, mark: char| line.split('"').step_by(2).any(|outside| outside.contains(mark));
    if let Some(mark) =
        [';', '\t', '|'].into_iter().find(|&mark| later.iter().any(|line| unquoted(line, mark)))
    {
        return mark as u8;
    }
    let is_decimal = |line: &str| line.matches(',').count() <= 1 && number(line, ',').is_some();
    if later.iter().filter(|line| !is_decimal(line)).any(|line| unquoted(line, ','))
        && later.iter().filter(|line| is_decimal(line)).count() * 2 <= later.len()
    {
        return b',';
    }
    if !later.iter().any(|line| unquoted(line, ',')) {
        let has_columns = later.iter().all(|line| {
            line.split([' ']).filter(|cell| !cell.is_empty()).count() > 1
                && number(line, '.').is_none()
        });
        return if has_columns { b' ' } else { b';' };
    }
    // `1,5` may be one number or two.
    let heading =
        lines.iter().map(|&(_, line)| line).take_while(|line| !is_decimal(line.trim())).last();
    let may_be_pairs = later.iter().all(|line| line.contains(','));
    if may_be_pairs && heading.map_or(wants_column, |heading| unquoted(heading, ',')) {
        return b',';
    }
    if may_be_pairs && heading.is_none() {
        warnings.push(
            Diagnostic::warning(format!(
                "`{}` is read as one number with a decimal comma",
                later[0]
            ))
            .help("If the file has two columns, pick one with --column 1 or --column 2."),
        );
    }
    b';'
}

/// Splits line by line, so that a stray quote cannot swallow the rows after it.
struct Splitter {
    reader: csv_core::Reader,
    at_spaces: bool,
}

impl Splitter {
    fn new(separator: u8) -> Self {
        Self {
            reader: csv_core::ReaderBuilder::new().delimiter(separator).build(),
            at_spaces: separator == b' ',
        }
    }

    fn cells(&mut self, line: &str) -> Vec<String> {
        let (mut bytes, mut ends) = (vec![0; line.len() + 1], vec![0; line.len() + 2]);
        self.reader.reset();
        let (_, _, written, found) =
            self.reader.read_record(line.as_bytes(), &mut bytes, &mut ends);
        let (.., last) = self.reader.read_record(&[], &mut bytes[written..], &mut ends[found..]);
        let starts = [0].into_iter().chain(ends.iter().copied());
        let cells = starts.zip(&ends[..found + last]).map(|(start, &end)| {
            String::from_utf8_lossy(&bytes[start..end]).trim().trim_matches('"').to_owned()
        });
        cells.filter(|cell| !(self.at_spaces && cell.is_empty())).collect()
    }
}

fn pick(heading: Option<&Row>, first: &Row, asked: Option<&str>) -> Result<usize, Diagnostic> {
    let names: Vec<&str> = heading.iter().flat_map(|row| &row.cells).map(String::as_str).collect();
    let width = names.len().max(first.cells.len());
    let name = |column: usize| {
        names
            .get(column)
            .filter(|name| !name.is_empty())
            .map_or((column + 1).to_string(), |name| format!("`{name}`"))
    };
    let help = |columns: &[usize]| {
        format!(
            "Pick one of {} with --column.",
            columns.iter().map(|&column| name(column)).collect::<Vec<_>>().join(", ")
        )
    };
    if let Some(asked) = asked.map(str::trim) {
        let named: Vec<_> = (0..names.len())
            .filter(|&column| names[column].to_lowercase() == asked.to_lowercase())
            .collect();
        let numbered =
            asked.parse::<usize>().ok().filter(|position| (1..=width).contains(position));
        return match (&named[..], numbered) {
            (&[column], _) => Ok(column),
            ([], Some(position)) => Ok(position - 1),
            ([], None) => {
                let help = closest(asked, names.iter().copied()).map_or_else(
                    || help(&Vec::from_iter(0..width)),
                    |similar| format!("Did you mean `{similar}`?"),
                );
                Err(Diagnostic::error(format!("the file has no column `{asked}`")).help(help))
            }
            _ => Err(Diagnostic::error(format!("several columns are named `{asked}`"))
                .help("Give the position of one, from 1.")),
        };
    }
    let cell = |column: usize| first.cells.get(column).map_or("", String::as_str);
    let used: Vec<_> = (0..width)
        .filter(|&column| {
            !cell(column).is_empty() || names.get(column).is_some_and(|name| !name.is_empty())
        })
        .collect();
    let is_other = |cell: &str| {
        !cell.is_empty()
            && (!is_value(cell)
                || cell.matches(['-', '/', ':', '.']).count() > 1 && number(cell, '.').is_none())
    };
    match &used
        .iter()
        .copied()
        .filter(|&column| used.len() == 1 || !is_other(cell(column)))
        .collect::<Vec<_>>()[..]
    {
        &[column] => Ok(column),
        [] => Err(Diagnostic::error("no column holds plain numbers").help(help(&used))),
        several => Err(Diagnostic::error("several columns hold numbers").help(help(several))),
    }
}

/// The mark under which more of the `cells` are numbers.
fn decimal_mark<'a>(
    cells: impl Iterator<Item = &'a str> + Clone,
    warnings: &mut Vec<Diagnostic>,
) -> char {
    let [with_point, with_comma] =
        ['.', ','].map(|mark| cells.clone().filter(|cell| number(cell, mark).is_some()).count());
    let doubtful =
        cells.clone().find(|cell| cell.contains(',')).filter(|_| with_point == with_comma);
    if let Some(cell) = doubtful.filter(|cell| number(cell, '.').is_some()) {
        warnings.push(
            Diagnostic::warning(format!("the comma in `{cell}` is read as a decimal comma"))
                .help("If it separates thousands, save the file without such separators."),
        );
    }
    if with_comma > with_point || doubtful.is_some() { ',' } else { '.' }
}

/// Separators of thousands are allowed only where they belong.
fn number(cell: &str, decimal_mark: char) -> Option<f64> {
    let cell = cell.replace('−', "-");
    let (whole, fraction) = cell.split_once(decimal_mark).unwrap_or((&cell, ""));
    let groups: Vec<_> = whole.split(['.', ',', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let leading = groups[0].trim_start_matches(['+', '-']);
    let is_grouped = (1..=3).contains(&leading.len())
        && !leading.starts_with('0')
        && groups[1..]
            .iter()
            .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    let plain = if cell.contains(decimal_mark) {
        format!("{}.{fraction}", groups.concat())
    } else {
        groups.concat()
    };
    real(&plain).ok().filter(|_| (groups.len() == 1 || is_grouped) && !cell.contains('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_gives_the_same_times() {
        let layouts = [
            ("1.5\n20\n1234.25", None),
            ("time\n1,5\n20\n1234,25\n", None),
            ("Repairs in 2024, by hand\n\nhours\n1.5\n\n20\n\"1,234.25\"\n", None),
            (
                "sep=;\nReport;2024\n;\nday;hours\n01.02.2024;1,5\n02.02.2024;20\n;\n03.02.2024;1.234,25",
                None,
            ),
            ("id,\"time, h\"\n1,1.5\n2,20\n3,1234.25", Some("Time, H")),
            ("# note\na\t1.5\t7\nb\t 20 \t7\nc\t1 234.25\t7", Some("2")),
            ("n  time\n1  1.5\n2  2e1\n3  1234.25", Some("time")),
            ("time,\n\"1,5\",\n20,\n\"1234,25\",", None),
        ];
        for (text, column) in layouts {
            let read = read(text, column).unwrap_or_else(|fault| panic!("{text}: {fault}"));
            assert_eq!((read.times, read.warnings), (vec![1.5, 20.0, 1234.25], vec![]), "{text}");
        }
    }

    #[test]
    fn a_guess_comes_with_a_warning() {
        let [one, two] = [None, Some("2")].map(|column| read("1,5\n2,25", column).unwrap());
        assert_eq!(
            (one.times, one.warnings.len(), two.times),
            (vec![1.5, 2.25], 1, vec![5.0, 25.0])
        );
        assert_eq!(read("t;\n1,234;\n2,500;", None).unwrap().warnings.len(), 1);
    }

    #[test]
    fn a_fault_has_its_line() {
        let cases = [
            ("t\n1\n\n−2\n3", 4, "negative"),
            ("1.5x\n2\n3", 1, "not a number"),
            ("t\nN/A\n2", 2, "not a number"),
            ("1\nabc\n2\n3", 2, "not a number"),
            ("1.5\n2,25\n3.5\n4.5", 2, "not a number"),
            ("a,b\nx,1.5\ny,2,5\nz,3.5", 3, "more cells"),
        ];
        for (text, line, cause) in cases {
            let Err(Fault::Text(fault)) = read(text, None) else { panic!("{text} was read") };
            assert!(fault.0.title.contains(cause), "{text}: {}", fault.0);
            assert_eq!(fault.1.unwrap().0.line, line, "{text}");
        }
        assert!(
            read("a,b\n1.5,2", None)
                .is_err_and(|fault| fault.to_string().contains("several columns"))
        );
    }
}
